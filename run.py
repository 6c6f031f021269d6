"""Set the course up, once, and open it. `python run.py --help` lists the commands.

This runs before anything is installed, so it uses only the standard library and holds its own
Japanese. An old Python must be able to read it too, to be told that it is too old.
"""

import argparse
import hashlib
import io
import json
import locale
import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent
PINS = ROOT / "binder" / "requirements.txt"
PYTHON = "Scripts/python.exe" if os.name == "nt" else "bin/python"
# Holds the fingerprint of a finished set-up, and is empty while one is under way.
STAMP = "flood-course-setup"
TOOLS = {"refresh": "refresh_outputs.py", "site": "build_site.py", "translated": "editions.py"}
TOOLS["kit"] = "make_kit.py"
ASKING_FOR_HELP = ("help", "ヘルプ", "?", "/?", "-?")

HELP = """Set the course up in .venv, once, and open it.

python run.py [FOLDER]  open the lessons in JupyterLab (your copies go to my-lessons, or FOLDER)
    --lang ja, --lang en   the language (default: the system's)
    --port N               the port to try first
    --no-browser           print the address, open no browser
    --copy-only            copy the lessons and stop
python run.py progress [FOLDER ...]   show what you have done, or a class's table (takes --lang)
    --csv, --out FILE      print it as CSV, or write it to a new .xlsx or .csv file
python run.py report river.toml --out report.xlsx   write a river's report (takes --lang)
python run.py kit [FOLDER]   make a folder for a USB stick, which sets up with no network
python run.py test      run the tests and check every lesson (takes pytest's options)
python run.py test -m released_lessons   run the lessons of each release on this library
python run.py refresh   run the lessons and store their outputs
python run.py site      build the web site in site/
python run.py translated FILE   record that its Japanese edition is up to date"""

HELP_JA = """初回だけ .venv に必要なものをインストールし、教材を開きます。

python run.py [FOLDER]  JupyterLab でレッスンを開く（コピー先は my-lessons か FOLDER）
    --lang ja, --lang en   言語（既定はシステムの言語）
    --port N               最初に試すポート番号
    --no-browser           ブラウザーを開かず、アドレスを表示する
    --copy-only            レッスンをコピーして終了する
python run.py progress [FOLDER ...]   自分の進み具合や、受講者の一覧表を表示する（--lang も可）
    --csv, --out FILE      CSV で表示する、または新しい .xlsx か .csv のファイルに書く
python run.py report river.toml --out report.xlsx   河川の報告書を作る（--lang も使えます）
python run.py kit [FOLDER]   ネットワークなしでセットアップできる USB メモリー用のフォルダーを作る
python run.py test      テストと全レッスンの確認を行う（pytest のオプションも使えます）
python run.py test -m released_lessons   公開済みの各版のレッスンを、このライブラリで実行する
python run.py refresh   レッスンを実行し、出力を保存する
python run.py site      site/ にウェブサイトを作る
python run.py translated FILE   その日本語版が最新であることを記録する"""

language = "en"


def words(english: str, japanese: str) -> str:
    return japanese if language == "ja" else english


def system_language() -> str:
    """The same choice as the flood-course command makes."""
    windows = locale.getlocale()[0] if sys.platform == "win32" else None
    name = os.getenv("LC_ALL") or os.getenv("LC_MESSAGES") or os.getenv("LANG") or windows or ""
    return "ja" if name.lower().startswith("ja") else "en"


def check_python() -> None:
    bits = 64 if sys.maxsize > 2**32 else 32
    if sys.version_info < (3, 11) or bits == 32:
        found = f"{sys.version.split()[0]} ({bits} bit)"
        sys.exit(
            words(
                f"The course needs 64-bit Python 3.11 or newer. This is {found}.\n"
                "Get it from https://www.python.org/downloads/",
                f"64ビット版の Python 3.11 以降が必要です。この Python は {found} です。\n"
                "https://www.python.org/downloads/ から入手してください。",
            )
        )


def fingerprint() -> str:
    # The folder counts too, because a virtual environment does not survive a move.
    parts = PINS.read_bytes() + (ROOT / "pyproject.toml").read_bytes() + os.fsencode(ROOT)
    return hashlib.sha256(parts).hexdigest()


def stamp_of(venv: Path) -> "str | None":
    return (venv / STAMP).read_text() if (venv / STAMP).exists() else None


def is_ready(venv: Path) -> bool:
    return stamp_of(venv) == fingerprint() and (venv / PYTHON).exists()


def is_in_onedrive(folder: Path) -> bool:
    tops = [os.getenv(name) for name in ("OneDrive", "OneDriveCommercial", "OneDriveConsumer")]
    return any(top and folder.is_relative_to(top) for top in tops) or any(
        part.split("-")[0].strip() == "OneDrive" for part in folder.parts
    )


def choose_venv() -> Path:
    """.venv, unless OneDrive would sync it and the learner takes the place that we offer."""
    here = ROOT / ".venv"
    if not is_in_onedrive(ROOT):
        return here
    # Not in AppData, where the Microsoft Store's Python writes to a private copy.
    away = Path.home() / ".flood-course" / hashlib.sha256(os.fsencode(ROOT)).hexdigest()[:8]
    if stamp_of(away) is not None:
        return away
    if is_ready(here):
        return here
    print(
        words(
            "This folder is in OneDrive, which would upload the thousands of files in .venv and\n"
            f"may lock them during set-up. They can go to {away} instead.\n"
            "Your lessons stay here either way.",
            "このフォルダーは OneDrive の中にあります。.venv の大量のファイルが同期され、\n"
            "セットアップに失敗することがあります。\n"
            f"代わりに {away} にインストールできます。\n"
            "どちらを選んでも、レッスンはこのフォルダーに保存されます。",
        )
    )
    if not is_agreed():
        print(
            words(
                "Using .venv. To be asked again, delete it and run this in a terminal.",
                ".venv を使います。選び直すには、.venv を削除してもう一度起動してください。",
            )
        )
        return here
    if here.exists():
        print(words(f"You may delete {here}.", f"{here} は削除してかまいません。"))
    return away


def is_agreed() -> bool:
    """Enter means yes. With nobody to ask, the answer is no."""
    question = words("Install there? [Y/n] ", "そちらにしますか（はい: Enter、いいえ: n） ")
    while sys.stdin and sys.stdin.isatty():
        try:
            answer = input(question).strip().lower()
        except EOFError:
            break
        if answer in ("", "y", "yes", "ｙ", "はい"):
            return True
        if answer in ("n", "no", "ｎ", "ん", "いいえ"):
            break
    return False


def mend_link(venv: Path) -> None:
    """Spell the environment's link to this folder in ASCII.

    pip writes that .pth file in UTF-8, and Python 3.11 reads it in the system's code page. With
    Japanese in the path, Python then either fails to start or does not find the course.
    """
    for packages in ("Lib/site-packages", "lib/python*/site-packages"):
        for link in venv.glob(f"{packages}/*flood_course*.pth"):
            if not link.read_bytes().isascii():
                link.write_text(f"import sys; sys.path.append({str(ROOT)!a})\n")


def kit_wheels() -> "Path | None":
    """In a kit, the folder of its wheels, once those for this Python are known to be whole."""
    wheels, version = ROOT / "wheels", "{}.{}".format(*sys.version_info)
    if not (wheels.exists() or (ROOT / "START-HERE.txt").exists()):
        return None
    try:
        kit = json.loads((wheels / "kit.json").read_bytes())
        platform, listed = kit["platform"], kit["wheels"]
    except (OSError, ValueError, KeyError, TypeError):
        sys.exit(advice_on_kit(["kit.json"]))
    if platform != sys.platform or version not in listed:
        made_for, found = f"Python {', '.join(listed)} ({platform})", f"{version} ({sys.platform})"
        sys.exit(
            words(
                f"This kit is for {made_for}, but this Python is {found}.\n"
                "Install the one that START-HERE.txt names, or ask for another kit.",
                f"このキットは {made_for} 用ですが、この Python は {found} です。\n"
                "START-HERE.txt にある版をインストールするか、キットを作り直してもらってください。",
            )
        )
    faulty = [
        name
        for name, digest in listed[version].items()
        if not (wheels / name).is_file()
        or hashlib.sha256((wheels / name).read_bytes()).hexdigest() != digest
    ]
    if faulty:
        sys.exit(advice_on_kit(faulty))
    return wheels


def advice_on_kit(faulty: "list[str]") -> str:
    names = "".join(f"\n    {name}" for name in faulty)
    return words(
        f"In {ROOT / 'wheels'}, these files are lacking or damaged:{names}\n"
        "Copy them again from the stick. If that does not help, ask for a new kit.",
        f"{ROOT / 'wheels'} の次のファイルがないか、壊れています。{names}\n"
        "USB メモリーからもう一度コピーしてください。直らなければ、キットの作り直しが必要です。",
    )


def set_up(venv: Path) -> None:
    mend_link(venv)
    if is_ready(venv):
        return
    stamp, python, wheels = stamp_of(venv), str(venv / PYTHON), kit_wheels()
    if stamp == "":
        print(
            words(
                "The last set-up did not finish. Starting it again.",
                "前回のセットアップが途中で止まっています。最初からやり直します。",
            )
        )
        for part in venv.iterdir():  # pip cannot tell a half-written package from a whole one.
            if part.is_dir() and not part.is_symlink():
                shutil.rmtree(part)
    venv.mkdir(parents=True, exist_ok=True)
    (venv / STAMP).write_text("")
    pip = [python, "-m", "pip", "install", "--disable-pip-version-check"]
    if wheels:  # The office's own settings for pip could send it to the network.
        pip += ["--isolated", "--no-index", "--no-deps", "--find-links", wheels.as_uri()]
    steps = [
        (
            words(f"Making a Python environment in {venv}", f"{venv} に Python の環境を作ります"),
            [sys.executable, "-m", "venv", str(venv)],
        ),
        (
            words("Installing packages (a few minutes)", "パッケージをインストールします（数分）"),
            [*pip, "--only-binary=:all:", "-r", str(PINS)],
        ),
        (
            words("Installing the course", "教材をインストールします"),
            [*pip, "--quiet", "--no-deps", "--editable", str(ROOT)],
        ),
    ]
    for number, (title, command) in enumerate(steps, 1):
        print(f"[{number}/{len(steps)}] {title}", flush=True)
        if number == 1 and stamp != "" and Path(python).exists():
            continue  # An update keeps the environment, with whatever the learner added to it.
        if subprocess.call(command, cwd=ROOT) != 0:
            if stamp:  # Most likely no network. That is no reason to wipe a working environment.
                (venv / STAMP).write_text("update pending")
            sys.exit(advice_on_failure(used_network="pip" in command and not wheels))
        mend_link(venv)
    (venv / STAMP).write_text(fingerprint())


def advice_on_failure(used_network: bool) -> str:
    failed = words(
        "That step failed; see above, and docs/installing.md.",
        "この手順に失敗しました。上の表示と docs/ja/installing.md をご覧ください。",
    )
    proxy = words(
        "\nIf pip could not connect, set HTTPS_PROXY to your office's proxy, as http://HOST:PORT.",
        "\n上に Retrying や ProxyError と出ていれば、接続できていません。職場のプロキシを、\n"
        "環境変数 HTTPS_PROXY に http://ホスト名:ポート番号 の形で設定してください。",
    )
    return failed + proxy if used_network else failed


def compile_models(python: Path) -> None:
    """Before a long run with nobody at it, so that no test's time or output depends on the cache.

    If this fails, the run itself shows why.
    """
    print(words("Compiling the models, if need be", "必要ならモデルをコンパイルします"), flush=True)
    subprocess.call([str(python), "-m", "course_lib._app.warm_up"], cwd=ROOT)


def progress_command(arguments: "list[str]") -> "list[str]":
    # Among collected work, a learner's own csv.py must not be imported in place of Python's.
    os.environ["PYTHONSAFEPATH"] = "1"
    return ["-m", "course_lib.cli", "progress", "--lang", language, *arguments[1:]]


def hand_over(command: "list[str]") -> int:
    """Run the command so that Ctrl+C reaches it alone."""
    sys.stdout.flush()
    if sys.platform != "win32":
        os.execv(command[0], command)
    # Windows tells us too, and Python would kill the command before it has finished stopping.
    signal.signal(signal.SIGINT, lambda number, frame: None)
    return subprocess.call(command)


def main(arguments: "list[str]") -> int:
    global language
    parser = argparse.ArgumentParser(add_help=False, allow_abbrev=False)
    parser.add_argument("--lang", choices=["en", "ja"], default=system_language())
    options, arguments = parser.parse_known_args(arguments)
    language = options.lang
    check_python()
    task = arguments[0] if arguments else ""
    wants_help = {"-h", "--help"} & set(arguments)
    has_own_help = task in ("test", "report", "progress", *TOOLS)
    if task.lower() in ASKING_FOR_HELP or (wants_help and not has_own_help):
        print(words(HELP, HELP_JA))
        return 0
    if task == "start" and not Path(task).is_dir():  # As in `flood-course start`, not a folder.
        arguments = arguments[1:]
    if task not in ("test", "report", *TOOLS):
        os.environ.setdefault("FLOOD_COURSE_FOLDER", str(ROOT / "my-lessons"))
    if task == "progress" and not any(each.lower().endswith(".xlsx") for each in arguments):
        os.environ["PYTHONPATH"] = str(ROOT)  # Only a workbook needs anything to be installed.
        return hand_over([sys.executable, *progress_command(arguments)])
    venv = choose_venv()
    try:
        set_up(venv)
    except OSError as error:
        sys.exit(
            words(
                f"{error}\nSet-up could not go on. Close the course if it is open, or move it to "
                "a folder that you can write to.",
                f"{error}\nセットアップを続けられません。教材を開いていれば終了してください。\n"
                "書き込めない場所であれば、フォルダーごと別の場所に移してください。",
            )
        )
    python = venv / PYTHON
    os.environ["PATH"] = str(python.parent) + os.pathsep + os.environ.get("PATH", "")
    if task in ("test", "refresh") and not wants_help:
        compile_models(python)
    if task == "test":
        os.chdir(ROOT)
        command = ["-m", "pytest", "--nbval", "-n", "2", "--dist", "loadfile", *arguments[1:]]
    elif task in TOOLS:
        command = [str(ROOT / "tools" / TOOLS[task]), *arguments[1:]]
    elif task == "report":
        command = ["-m", "course_lib.cli", "report", "--lang", language, *arguments[1:]]
    elif task == "progress":
        command = progress_command(arguments)
    else:
        command = ["-m", "course_lib.cli", "start", "--lang", language, *arguments]
    return hand_over([str(python), *command])


if __name__ == "__main__":
    if isinstance(sys.stdout, io.TextIOWrapper):  # A pipe's code page may lack some characters.
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit(
            words(
                "\nStopped. Run the same command again to go on.",
                "\n中断しました。続けるには、もう一度起動してください。",
            )
        )
