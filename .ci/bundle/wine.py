"""A Korean Windows PC, as near as Wine comes, with the bundle unpacked on it.

What is here for Wine's sake is done to the PC or to the unpacked copy, and never to the zip.
"""

import os
import shutil
import subprocess
import zipfile
from pathlib import Path
from typing import Any

import psutil

CODE_PAGE = "cp949"
PATIENCE_SECONDS = 1800

_SWITCHED_OFF = "mscoree,mshtml,winedbg.exe,winemenubuilder.exe"
_CPP_RUNTIME = "concrt140,msvcp140,msvcp140_1,msvcp140_2,vcomp140,vcruntime140,vcruntime140_1"
_RANDOM_NUMBERS = "LIBRARY bcryptprimitives\nEXPORTS\nProcessPrng = advapi32.SystemFunction036\n"
# Root could write anywhere, so it gives up that right.
_AS_A_PLAIN_USER = ["setpriv", "--bounding-set=-dac_override"] if os.geteuid() == 0 else []


class Pc:
    """Its user may not write to the bundle, and has another Python's settings."""

    def __init__(self, folder: Path) -> None:
        self.drive = folder / "prefix" / "drive_c"
        self.home = self.drive / "users" / "홍 길동"
        self.bundle = self.drive / "Program Files" / "신뢰성 도구 (새 판)" / "rambayes"
        self.documents = self.drive / "시험 자료"
        self._folder = folder
        self._settings = {
            "PATH": os.environ["PATH"],
            "HOME": str(folder),
            "USER": self.home.name,
            "LOCPATH": str(folder),
            "LC_ALL": "ko_KR.UTF-8",  # from which Wine takes the code page
            "WINEPREFIX": str(self.drive.parent),
            "WINEDEBUG": "-all",
            # Wine has a C++ runtime of its own, which a PC need not have.
            "WINEDLLOVERRIDES": f"{_SWITCHED_OFF}=;{_CPP_RUNTIME}=n;ucrtbase=n,b",
            "PYTHONHOME": r"C:\other",
            "PYTHONPATH": r"C:\other",
        }

    def set_up(self, archive: Path, c_runtime: Path) -> None:
        locale = self._folder / self._settings["LC_ALL"]
        self._folder.mkdir()
        subprocess.run(["localedef", "-i", "ko_KR", "-f", "UTF-8", locale], check=True)
        self.documents.mkdir(parents=True)
        self._switch_on()
        self.run("winecfg", "-v", "win10")
        with zipfile.ZipFile(archive) as opened:
            opened.extractall(self.bundle.parent)
        self._make_up_for_wine(c_runtime)
        self._add_another_python()
        subprocess.run(["chmod", "-R", "a-w", self.bundle], check=True)

    def _switch_on(self) -> None:
        """Wine's services go on running, and would hold a pipe open."""
        subprocess.run(
            [*_AS_A_PLAIN_USER, "wineserver", "--persistent"], env=self._settings, check=True
        )
        self.run("wineboot", "--init", stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)

    def _make_up_for_wine(self, c_runtime: Path) -> None:
        """Wine 8 lacks some of Windows' C runtime and WMI, and the DLL that seeds Rust's hashes."""
        shutil.copy(c_runtime, self.bundle / "python")
        (self.bundle / "python" / "_wmi.pyd").unlink()
        library = self.drive / "windows" / "system32" / "bcryptprimitives.dll"
        if not library.exists():
            (exports := self._folder / "exports.def").write_text(_RANDOM_NUMBERS)
            link = ["ld", "-m", "i386pep", "--shared", "-e", "0", "-o", str(library), str(exports)]
            subprocess.run(link, check=True)

    def _add_another_python(self) -> None:
        users_own = self.home / "AppData/Roaming/Python/Python312/site-packages"
        for folder in (self.drive / "other", users_own, self.documents):
            folder.mkdir(parents=True, exist_ok=True)
            for name in ("numpy.py", "usercustomize.py"):
                (folder / name).write_text("raise SystemExit('this is not the bundle')")

    def name_of(self, path: Path) -> str:
        """A path as Windows has it."""
        return "C:\\" + str(path.relative_to(self.drive)).replace("/", "\\")

    def start(self, *command: object, **options: Any) -> "subprocess.Popen[bytes]":
        """Under Wine, Python cannot start with a file in place of any of its pipes."""
        words = [self.name_of(word) if isinstance(word, Path) else str(word) for word in command]
        pipes: dict[str, Any] = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
        options = {"cwd": self.documents, "env": self._settings, **pipes, **options}
        return subprocess.Popen([*_AS_A_PLAIN_USER, "wine", *words], **options)

    def run(self, *command: object, typed: bytes = b"", **options: Any) -> list[str]:
        """What a command printed, to standard output and to standard error. It must succeed."""
        process = self.start(*command, **options)
        streams = process.communicate(typed, PATIENCE_SECONDS)
        printed = [(stream or b"").decode(CODE_PAGE, "replace") for stream in streams]
        assert process.returncode == 0, "\n".join(printed)
        return printed

    def pythons(self, word: str) -> list[psutil.Process]:
        """This PC's Python processes that have a word in their command."""
        return [
            process
            for process in psutil.process_iter(["cmdline", "environ"])
            if (process.info["environ"] or {}).get("WINEPREFIX") == self._settings["WINEPREFIX"]
            and word in (process.info["cmdline"] or ())
            and process.info["cmdline"][0].endswith("python.exe")
        ]

    def switch_off(self) -> None:
        subprocess.run(["wineserver", "--kill"], env=self._settings, check=False)
