"""Set up an environment if need be, and start Manypeaks with the given arguments.

This needs only Python 3.11 or later. The environment is .venv, or the folder in MANYPEAKS_VENV.
"""

import hashlib
import os
import runpy
import shutil
import signal
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
ENVIRONMENT = Path(os.environ.get("MANYPEAKS_VENV") or ROOT / ".venv").expanduser().absolute()
PROGRAMS = ENVIRONMENT / ("Scripts" if os.name == "nt" else "bin")
PYTHON = PROGRAMS / ("python.exe" if os.name == "nt" else "python")


def say(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


def succeeds(*command: object) -> bool:
    """Run a set-up step. Its output goes to standard error, since a table may follow."""
    words = [str(word) for word in command]
    return subprocess.call(words, stdin=subprocess.DEVNULL, stdout=sys.stderr) == 0


def install(extra: str = "") -> None:
    """Install the project, unless that was done for this pyproject.toml in this place."""
    if sys.version_info < (3, 11):  # noqa: UP036 (an older Python must get this far)
        sys.exit(f"Manypeaks needs Python 3.11 or later; this is {sys.version.split()[0]}.")
    fingerprint = hashlib.sha256((ROOT / "pyproject.toml").read_bytes() + bytes(ROOT)).hexdigest()
    stamp = ENVIRONMENT / "manypeaks-installed"
    installed = stamp.read_text().split() if stamp.exists() and PYTHON.exists() else []
    if fingerprint in installed and (not extra or extra in installed):
        return
    if not (PYTHON.exists() and any(PROGRAMS.glob("pip*"))):
        say(f"Making an environment in {ENVIRONMENT}")
        if not succeeds(sys.executable, "-m", "venv", ENVIRONMENT):
            install_debian_packages(["python3-venv"])
            if not succeeds(sys.executable, "-m", "venv", ENVIRONMENT):
                sys.exit("The environment could not be made; the cause is above.")
    say("Installing Manypeaks and its libraries. The first time, this takes a minute or two.")
    project = f"{ROOT}[{extra}]" if extra else ROOT
    pip = PYTHON, "-m", "pip", "--disable-pip-version-check"
    if not succeeds(*pip, "install", "--quiet", "--editable", project):
        sys.exit("The installation failed; the cause is above.")
    stamp.write_text(f"{fingerprint} {extra}")


def install_debian_packages(wanted: list[str]) -> None:
    """Install those that are missing if this is root on Debian; otherwise print the command."""
    if not (wanted and shutil.which("dpkg-query") and shutil.which("apt-get")):
        return
    query = ["dpkg-query", "--show", "--showformat=${Package} ${db:Status-Status}\n", *wanted]
    states = subprocess.run(query, capture_output=True, text=True).stdout.splitlines()
    missing = [package for package in wanted if f"{package} installed" not in states]
    if not missing:
        return
    command = ["apt-get", "install", "--yes", "--no-install-recommends", *missing]
    if os.geteuid() == 0:
        say(f"Installing system packages: {' '.join(missing)}")
        succeeds("apt-get", "update", "-qq")
        if succeeds("env", "DEBIAN_FRONTEND=noninteractive", *command, "-qq"):
            return
    say(f"System packages are missing. Install them with:\n    sudo {' '.join(command)}")


def missing_qt_packages() -> list[str]:
    """The list belongs to the program, which needs only the standard library to give it."""
    system = runpy.run_path(str(ROOT / "app" / "manypeaks_app" / "_system.py"))
    return list(system["missing_packages"]())


def main() -> int:
    install()
    if all(argument.lower().endswith(".peaks") for argument in sys.argv[1:]):
        install_debian_packages(missing_qt_packages())
    command = [str(PYTHON), "-P", "-m", "manypeaks_app", *sys.argv[1:]]
    if os.name != "nt":
        os.execv(PYTHON, command)  # Ctrl+C and the exit status are then the program's own.
    signal.signal(signal.SIGINT, lambda *_: None)  # The program gets Ctrl+C too, and ends in order.
    return subprocess.call(command)


if __name__ == "__main__":
    try:
        sys.exit(main())
    except KeyboardInterrupt:
        sys.exit(130)
