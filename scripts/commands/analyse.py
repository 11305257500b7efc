"""`monoscope analyse`."""

import argparse
from pathlib import Path

from ..options.parser import Parser
from ..options.recording import add_recording, open_from_args
from ..options.strict import add_strict, status
from ..writers.staging import staged

_FILES = ["picture.png", "report.html", "report.json"]


def add_arguments(parser: Parser) -> None:
    add = parser.add_argument
    add("file", type=Path, metavar="FILE", help="SigMF, raw samples, WAV, FLAC or a scope's CSV")
    add_recording(parser)
    add("--aspect", choices=["4:3", "16:9"], help="of the picture (default: as signalled, or 4:3)")
    add_strict(parser)
    add("--json", action="store_true", help="print the findings as JSON")
    add("--out", type=Path, metavar="DIR", help=f"write {', '.join(_FILES)} and any sound.wav here")


def run(args: argparse.Namespace) -> int:
    from ...sim.receiver import Reception, receive
    from ...sim.report import as_json, summary, write_report

    def received() -> Reception:
        return receive(open_from_args(args.file, args), wide=args.aspect and args.aspect == "16:9")

    if args.out:
        with staged(args.out, _FILES, optional=["sound.wav"]) as folder:
            reception = received()
            write_report(reception, folder, args.file.name)
            (folder / "report.json").write_text(as_json(reception) + "\n", "utf-8")
            written = sorted(path.name for path in folder.iterdir())
        ending = f"Wrote {', '.join(written)} in {args.out}"
    else:
        reception = received()
        ending = "Add --out DIR for the picture and a report"
    print(as_json(reception) if args.json else f"{summary(reception, everything=True)}\n{ending}")
    return status(reception, args)
