"""What Start.cmd runs: the app, in the user's work folder and the language of their Windows."""

import ctypes
import sys
from pathlib import Path

_PRIMARY_LANGUAGE, _KOREAN = 0x3FF, 0x12
_LONGEST_FOLDER = 160

_SAID = {
    "en": (
        "Starting rambayes, which will open in your browser. The first start is slow.",
        "Your studies and reports are kept in {work}",
        "This folder's path is too long for Windows. If the app fails, move it nearer the top.",
    ),
    "ko": (
        "rambayes를 시작합니다. 곧 브라우저가 열립니다. 처음에는 오래 걸립니다.",
        "분석과 보고서를 두는 폴더: {work}",
        "이 폴더의 경로가 Windows에는 너무 깁니다. 앱이 실패하면 더 짧은 경로로 옮기십시오.",
    ),
}


def main() -> None:
    language = ctypes.windll.kernel32.GetUserDefaultUILanguage()  # type: ignore[attr-defined]
    lang = "ko" if language & _PRIMARY_LANGUAGE == _KOREAN else "en"
    starting, kept_in, too_long = _SAID[lang]
    work = Path(sys.argv[1]) if sys.argv[1:] else Path.home() / "rambayes-work"
    if work.is_file():
        work = work.parent
    print(starting, kept_in.format(work=work), sep="\n", flush=True)
    if len(str(Path(sys.executable).parents[1])) > _LONGEST_FOLDER:
        print(too_long, flush=True)

    from rambayes.__main__ import main as command

    sys.argv[1:] = ["app", str(work), *(["--lang", "ko"] if lang == "ko" else [])]
    command()


if __name__ == "__main__":
    main()
