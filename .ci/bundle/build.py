"""Builds the zip that runs on a Windows PC with no network and no administrator's rights.

python3 .ci/bundle/build.py [--out dist] [--work FOLDER]

It runs on Linux, and needs micromamba: conda-forge has the Windows Python, with Microsoft's C++
runtime. The rest are wheels.
"""

import argparse
import json
import shutil
import subprocess
import tempfile
import zipfile
from collections.abc import Iterable
from importlib import metadata
from pathlib import Path

PYTHON = "3.12"
FOR_WINDOWS = ("--python-platform", "windows", "--python-version", PYTHON, "--only-binary", ":all:")
ROOT = Path(__file__).resolve().parents[2]
FILES = Path(__file__).resolve().with_name("files")

LONGEST_NAME = 100
"""Of the 259 characters that Windows allows a path, this leaves 159 for the user's folder."""

# Explorer unpacks slowly, file by file. So what never runs is left out, and the standard library
# stays zipped, with the packages of many small files that can be imported from there.
UNUSED_OF_PYTHON = (
    *("api-ms-*", "ucrtbase.dll"),  # Windows 10 has its own
    *("_test*", "_ctypes_test*", "xxlimited*", "_tkinter*", "tcl*", "tk*", "turtle*", "idlelib"),
    *("test", "ensurepip", "venv", "lib2to3", "site-packages", "__pycache__"),
)
UNUSED_OF_PACKAGES = (
    *("bin", ".lock", "*.pth", "*.dist-info/direct_url.json", "*.dist-info/uv_cache.json"),
    *("*/**/tests", "joblib/test", "matplotlib/mpl-data/sample_data", "lxml/isoschematron"),
    *("pyarrow/include", "pyarrow/src", "numpy/_core/include", "lxml/includes"),
    *("**/*.lib", "**/*.dll.a", "**/*.pxd", "**/*.pxi", "**/*.pyx"),
    *("numpy/**/*.pyi", "matplotlib/**/*.pyi"),  # some other packages read theirs as they run
)
ZIPPED_PACKAGES = ("pygments", "tzdata")
UNUSED_OF_CONDA = {"ca-certificates", "packaging", "pip", "setuptools", "tk", "tzdata", "ucrt"}
UNUSED_OF_CONDA |= {"vc", "wheel"}

LICENCE_NAMES = ("licen", "copying", "notice", "authors")


def run(*command: object) -> None:
    subprocess.run([str(word) for word in command], check=True, stdout=subprocess.DEVNULL)


def remove(paths: Iterable[Path]) -> None:
    for path in list(paths):
        if path.is_dir():
            shutil.rmtree(path)
        else:
            path.unlink(missing_ok=True)


def write_zip(archive: Path, folder: Path, files: Iterable[Path], compression: int) -> None:
    with zipfile.ZipFile(archive, "w", compression, strict_timestamps=False) as opened:
        for file in sorted(files):
            opened.write(file, file.relative_to(folder))


def files_in(folder: Path) -> list[Path]:
    return [path for path in folder.rglob("*") if path.is_file()]


class Builder:
    """`work/linux` is a Python with the bundle's versions, which builds the manual."""

    def __init__(self, work: Path) -> None:
        self.work, self.top = work, work / "bundle" / "rambayes"
        self.linux, self.windows = work / "linux", work / "windows"
        self.python = self.top / "python"
        self.packages = self.python / "packages"

    def build(self, out: Path) -> None:
        self.fetch_pythons()
        self.install_packages()
        self.gather_licences()
        remove(path for pattern in UNUSED_OF_PACKAGES for path in self.packages.glob(pattern))
        self.add_python()
        self.add_manual_and_examples()
        self.add_own_files()
        self.pack(out)

    def fetch_pythons(self) -> None:
        create = ("micromamba", "create", "-y", "-q", "-c", "conda-forge", f"python={PYTHON}")
        run(*create, "-p", self.windows, "--platform", "win-64")
        run(*create, "-p", self.linux, "pip")
        run(
            self.linux / "bin/python",
            "-m",
            "pip",
            "install",
            "-q",
            "--root-user-action=ignore",
            "uv",
        )

    def uv(self, *arguments: object) -> None:
        """pip would choose the dependencies for Linux, whatever platform it was told."""
        run(self.linux / "bin/uv", *arguments, "-q", "--python", self.linux / "bin/python")

    def install_packages(self) -> None:
        self.uv("build", "--wheel", "--out-dir", self.work / "wheel", ROOT)
        (wheel,) = (self.work / "wheel").glob("*.whl")
        self.uv("pip", "install", *FOR_WINDOWS, "--target", self.packages, f"{wheel}[app]")
        pins = [f"{p.name}=={p.version}" for p in self.distributions() if p.name != "rambayes"]
        self.uv("pip", "install", f"{wheel}[docs]", *pins)

    def distributions(self) -> list[metadata.Distribution]:
        return list(metadata.distributions(path=[str(self.packages)]))

    def gather_licences(self) -> None:
        """A folder for each package, and a list of them all with their versions."""
        listed = []

        def keep(name: str, version: str, terms: str, texts: dict[str, Path]) -> None:
            remark = "" if texts else " (its package has no copy of the text)"
            listed.append(f"{name} {version}: {terms}{remark}\n")
            for label, text in texts.items():
                (self.top / "licences" / name).mkdir(parents=True, exist_ok=True)
                shutil.copyfile(text, self.top / "licences" / name / label.replace("/", "-"))

        for record in (self.windows / "conda-meta").glob("*.json"):
            about = json.loads(record.read_bytes())
            if about["name"] not in UNUSED_OF_CONDA:
                texts = files_in(Path(about["extracted_package_dir"], "info", "licenses"))
                keep(about["name"], about["version"], about["license"], {t.name: t for t in texts})
        for package in self.distributions():
            keep(package.name, package.version, _terms_of(package), _licence_files(package))
        remove(self.packages.glob("*.dist-info/licenses"))
        (self.top / "licences" / "index.txt").write_text(
            "".join(sorted(listed, key=str.lower)), "utf-8", newline="\r\n"
        )

    def add_python(self) -> None:
        """Every DLL goes beside python.exe, where Windows looks first, so PATH does not matter."""
        unused = shutil.ignore_patterns(*UNUSED_OF_PYTHON)
        programs = ("python.exe", "*.dll", "DLLs/*.pyd", "Library/bin/*.dll")
        for file in (file for pattern in programs for file in self.windows.glob(pattern)):
            if not unused(file.parent, [file.name]):
                shutil.copyfile(file, self.python / file.name)

        library = shutil.copytree(self.windows / "Lib", self.work / "library", ignore=unused)
        for name in ZIPPED_PACKAGES:
            shutil.move(self.packages / name, library)
        run(self.linux / "bin/python", "-m", "compileall", "-q", "-b", "-s", library, library)
        remove(library.rglob("*.py"))
        stem = "python" + PYTHON.replace(".", "")
        write_zip(self.python / f"{stem}.zip", library, files_in(library), zipfile.ZIP_STORED)
        # With the first file, Python takes no path from PYTHONPATH, PYTHONHOME or the registry.
        # With the second, it takes none of the packages that the user has for another Python.
        (self.python / f"{stem}._pth").write_text(f"{stem}.zip\n.\npackages\nimport site\n")
        (self.python / "pyvenv.cfg").write_text("include-system-site-packages = false\n")

    def add_manual_and_examples(self) -> None:
        sphinx, rambayes = self.linux / "bin/sphinx-build", self.linux / "bin/rambayes"
        options = ("-q", "-d", self.work / "doctrees", "-D", "html_copy_source=0")
        run(sphinx, *options, ROOT / "docs", self.top / "manual")
        run(rambayes, "init", self.top / "examples")
        run(rambayes, "init", self.work / "korean", "--lang", "ko")
        shutil.move(self.work / "korean" / "templates", self.top / "examples" / "templates-ko")

    def add_own_files(self) -> None:
        """cmd reads the PC's code page, and Notepad knows UTF-8 by its mark."""
        for file in FILES.glob("*.py"):
            shutil.copyfile(file, self.python / file.name)
        for pattern, encoding in (("*.cmd", "cp949"), ("*.txt", "utf-8-sig")):
            for file in FILES.glob(pattern):
                (self.top / file.name).write_text(file.read_text("utf-8"), encoding, newline="\r\n")

    def pack(self, out: Path) -> None:
        files = files_in(self.top)
        for name in (file.relative_to(self.top.parent).as_posix() for file in files):
            if len(name) > LONGEST_NAME or not name.isascii():
                raise SystemExit(f"{name} is too long, or not ASCII, to be unpacked on every PC.")
        (version,) = (p.version for p in self.distributions() if p.name == "rambayes")
        archive = out / f"rambayes-{version}-windows.zip"
        out.mkdir(parents=True, exist_ok=True)
        write_zip(archive, self.top.parent, files, zipfile.ZIP_DEFLATED)
        unpacked = sum(file.stat().st_size for file in files)
        print(
            f"{archive}: {archive.stat().st_size / 1e6:.0f} MB, "
            f"which unpacks to {len(files):,} files of {unpacked / 1e6:.0f} MB"
        )


def _licence_files(package: metadata.Distribution) -> dict[str, Path]:
    """By their paths inside the package, which may hold those of the libraries that it includes."""
    found = {}
    for file in package.files or ():
        name = file.as_posix().split("/", 1)[-1]
        is_named_so = file.name.lower().startswith(LICENCE_NAMES) and file.suffix != ".py"
        if name.startswith("licenses/") or is_named_so:
            found[name.removeprefix("licenses/")] = Path(file.locate())
    return found


def _terms_of(package: metadata.Distribution) -> str:
    """The name of a package's licence, from whichever field its makers put it in."""
    about = package.metadata
    classified = [c for c in about.get_all("Classifier", []) if c.startswith("License ::")]
    return (
        about.get_all("License-Expression", [""])[0]
        or ", ".join(line.split(" :: ")[-1] for line in classified)
        or about.get_all("License", [""])[0].partition("\n")[0]
        or "see its folder"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("--out", type=Path, default=ROOT / "dist", help="where the zip goes")
    parser.add_argument("--work", type=Path, help="a new folder to build in, which is then kept")
    given = parser.parse_args()
    if not shutil.which("micromamba"):
        raise SystemExit("This needs micromamba, to fetch Python for Windows from conda-forge.")
    with tempfile.TemporaryDirectory() as scratch:
        work = (given.work or Path(scratch, "work")).resolve()
        work.mkdir(parents=True)
        Builder(work).build(given.out)


if __name__ == "__main__":
    main()
