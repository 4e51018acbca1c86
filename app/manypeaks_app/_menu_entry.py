"""Put Manypeaks, with its icon, in the system's menu of applications; or take it out."""

import ctypes
import os
import plistlib
import re
import shlex
import shutil
import sys
import uuid
from importlib import resources
from pathlib import Path

from manypeaks import InputError, __version__

_ARGUMENTS = ("-P", "-m", "manypeaks_app")
_ABOUT = "Find all the optima of a function, and watch the search"


def add_menu_entry() -> Path:
    entry, icon = _places()
    try:
        for path in (entry, icon):
            path.parent.mkdir(parents=True, exist_ok=True)
        _write_icon(icon)
        if sys.platform == "win32":
            _write_shortcut(entry, icon)
        elif sys.platform == "darwin":
            _write_bundle(entry, icon)
        else:
            _write_desktop_file(entry, icon)
    except OSError as error:
        raise InputError(f"Cannot write {entry}: {error.strerror or error}.") from error
    return entry


def remove_menu_entry() -> Path:
    entry, icon = _places()
    try:
        icon.unlink(missing_ok=True)
        shutil.rmtree(entry) if entry.is_dir() else entry.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"Cannot remove {entry}: {error.strerror or error}.") from error
    return entry


def _places() -> tuple[Path, Path]:
    """Of the entry and of its icon, for this user alone."""
    if sys.platform == "win32":
        data = Path(os.environ.get("APPDATA") or Path.home() / "AppData/Roaming")
        programs = data / "Microsoft/Windows/Start Menu/Programs"
        return programs / "Manypeaks.lnk", data / "Manypeaks/manypeaks.ico"
    if sys.platform == "darwin":
        bundle = Path.home() / "Applications/Manypeaks.app"
        return bundle, bundle / "Contents/Resources/manypeaks.icns"
    data = Path(os.environ.get("XDG_DATA_HOME") or Path.home() / ".local/share")
    return (
        data / "applications/manypeaks.desktop",
        data / "icons/hicolor/scalable/apps/manypeaks.svg",
    )


def _write_icon(path: Path) -> None:
    drawing = (resources.files("manypeaks_data") / "icon.svg").read_bytes()
    if path.suffix == ".svg":
        path.write_bytes(drawing)
        return
    from PIL import Image
    from PySide6.QtGui import QImage, QPainter
    from PySide6.QtSvg import QSvgRenderer

    image = QImage(512, 512, QImage.Format.Format_RGBA8888)
    image.fill(0)
    with QPainter(image) as painter:
        QSvgRenderer(drawing).render(painter)
    Image.frombytes("RGBA", (512, 512), bytes(image.constBits())).save(path)


def _write_desktop_file(path: Path, icon: Path) -> None:
    # The Desktop Entry Specification escapes once for the quotation marks, and once for the value.
    program = (
        re.sub(r'["`$\\]', r"\\\g<0>", sys.executable).replace("\\", "\\\\").replace("%", "%%")
    )
    lines = [
        "[Desktop Entry]",
        "Type=Application",
        "Name=Manypeaks",
        f"Comment={_ABOUT}",
        f'Exec="{program}" {" ".join(_ARGUMENTS)} %f',
        f"Icon={icon}",
        "Terminal=false",
        "Categories=Science;Math;",
        "StartupWMClass=Manypeaks",
    ]
    path.write_text("\n".join(lines) + "\n", encoding="utf-8")


def _write_bundle(path: Path, icon: Path) -> None:
    script = path / "Contents/MacOS/Manypeaks"
    script.parent.mkdir(exist_ok=True)
    script.write_text(f"#!/bin/sh\nexec {shlex.join([sys.executable, *_ARGUMENTS])}\n", "utf-8")
    script.chmod(0o755)
    properties = {
        "CFBundleName": "Manypeaks",
        "CFBundleIdentifier": "manypeaks",
        "CFBundleExecutable": script.name,
        "CFBundleIconFile": icon.name,
        "CFBundlePackageType": "APPL",
        "CFBundleShortVersionString": __version__,
        "NSHighResolutionCapable": True,
    }
    (path / "Contents/Info.plist").write_bytes(plistlib.dumps(properties))


if sys.platform == "win32":

    def _write_shortcut(path: Path, icon: Path) -> None:
        """Through the shell's IShellLinkW and IPersistFile, whose methods go by number."""

        def guid(first: str) -> bytes:
            return uuid.UUID(f"{first}-0000-0000-c000-000000000046").bytes_le

        def call(target: ctypes.c_void_p, method: int, *arguments: object) -> None:
            table = ctypes.cast(target, ctypes.POINTER(ctypes.POINTER(ctypes.c_void_p)))[0]
            words = [ctypes.c_void_p] * (1 + len(arguments))  # Each is a pointer or fits in one.
            ctypes.WINFUNCTYPE(ctypes.HRESULT, *words)(table[method])(target, *arguments)

        windowed = Path(sys.executable).with_name("pythonw.exe")  # It opens no console.
        link, file, ole = ctypes.c_void_p(), ctypes.c_void_p(), ctypes.oledll.ole32
        ctypes.windll.ole32.CoInitialize(None)
        ole.CoCreateInstance(guid("00021401"), None, 1, guid("000214f9"), ctypes.byref(link))
        call(link, 20, str(windowed) if windowed.is_file() else sys.executable)  # SetPath
        call(link, 11, " ".join(_ARGUMENTS))  # SetArguments
        call(link, 9, str(Path.home()))  # SetWorkingDirectory
        call(link, 7, _ABOUT)  # SetDescription
        call(link, 17, str(icon), 0)  # SetIconLocation
        call(link, 0, guid("0000010b"), ctypes.byref(file))  # QueryInterface
        call(file, 6, str(path), 1)  # Save
