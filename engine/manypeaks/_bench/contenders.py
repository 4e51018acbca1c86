"""A method with its settings, written as ``nsjde:novel=0,population=250``."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from manypeaks._errors import InputError
from manypeaks._methods import Value, describe_settings, load_method, method_name
from manypeaks._runs import read_settings


@dataclass(frozen=True)
class Contender:
    method: str
    options: tuple[tuple[str, Value], ...] = ()

    @classmethod
    def parse(cls, text: str, shared: Mapping[str, str] | None = None) -> "Contender":
        """Of the `shared` settings, it takes those that its method has and the text leaves open."""
        name, _, rest = text.partition(":")
        method = method_name(name)
        known = setting_names(method)
        given = {key: value for key, value in (shared or {}).items() if key in known}
        given |= read_pairs([rest])
        return cls(method, tuple(sorted(checked_options(method, given).items())))

    @property
    def label(self) -> str:
        pairs = ",".join(f"{key}={value}".lower() for key, value in self.options)
        return f"{self.method}:{pairs}" if pairs else self.method

    @property
    def settings(self) -> object:
        """Equal for two ways of writing the same thing, such as naming a default."""
        return read_settings(load_method(self.method).settings_type, dict(self.options))


def read_contenders(texts: Iterable[str], overrides: Mapping[str, str]) -> tuple[Contender, ...]:
    words = [
        word for text in texts for word in ([text] if ":" in text else re.split(r"[,\s]", text))
    ]
    contenders = tuple(dict.fromkeys(Contender.parse(word, overrides) for word in words if word))
    if not contenders:
        raise InputError("Choose at least one method.")
    for key, value in overrides.items():
        if not any(key in setting_names(each.method) for each in contenders):
            checked_options(contenders[0].method, {key: value})  # Refuses it, with suggestions.
    return contenders


def read_pairs(texts: Iterable[str]) -> dict[str, str]:
    """KEY=VALUE pairs. A comma separates two of them only before a key, so that 0,5 is a number."""
    pairs = {}
    for text in texts:
        for pair in filter(str.strip, re.split(r"[,:;](?=\s*(?:[A-Za-z]|$))", text)):
            key, equals, value = pair.partition("=")
            if not equals:
                raise InputError(f"Write a setting as KEY=VALUE, not {pair!r}.")
            pairs[key.strip().lower().replace("-", "_")] = value.strip()
    return pairs


def checked_options(method: str, given: Mapping[str, object]) -> dict[str, Value]:
    try:
        settings = read_settings(load_method(method).settings_type, given)
    except InputError as error:
        raise InputError(f"{method}: {error}") from None
    return {key: getattr(settings, key) for key in given}


def setting_names(method: str) -> set[str]:
    return {each.name for each in describe_settings(load_method(method).settings_type)}
