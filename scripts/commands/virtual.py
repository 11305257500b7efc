"""`monoscope virtual`."""

import argparse
import socket
from pathlib import Path

from ...gateware.registers import SettingError
from ...sim.recording import Recording, RecordingError
from ..messages import note
from ..options.choice import add_board, choose
from ..options.effects import missing_input_warnings
from ..options.parser import Parser
from ..options.settings import add_settings
from ..writers.staging import staged

_LOOPBACK = "127.0.0.1"
_FILES = ("picture.png", "screen.html")
_SCREEN = """<!doctype html>
<meta charset="utf-8">
<title>Monoscope virtual board</title>
<body style="margin: 0; background: #222">
<img alt="The decoded picture" src="picture.png"
  style="display: block; width: 100vw; height: 100vh; object-fit: contain">
<script>
  setInterval(() => {
    const next = new Image();
    next.onload = () => { document.images[0].src = next.src; };
    next.src = "picture.png?" + Date.now();
  }, 1000);
</script>
"""


def add_arguments(parser: Parser) -> None:
    add_board(parser, required=False)
    parser.add_argument(
        "--listen", type=int, default=0, metavar="N", help="the TCP port (default: a free one)"
    )
    parser.add_argument(
        "--out", type=Path, default=Path("virtual"), metavar="DIR", help="default: virtual"
    )
    add_settings(parser)


def run(args: argparse.Namespace) -> int:
    from ...sim.virtual_board import VirtualBoard

    board, image, settings = choose(args, blank=True)
    for line in missing_input_warnings(settings):
        note(line)
    boots = any(held.name == image.name for held in board.boot_images)
    flash = board.boot_slots(image, settings) if boots else []
    with _listen(args.listen) as listener:
        with staged(args.out, _FILES) as folder:
            print(f"Starting the {image.name} image; a new design is compiled first", flush=True)
            virtual = VirtualBoard(image, settings, board.dac_bits, board.sample_rate, flash)
            (folder / "screen.html").write_text(_SCREEN, "utf-8")
        print(
            f"Use `monoscope control --port socket://{_LOOPBACK}:{listener.getsockname()[1]}`, "
            f"and watch {args.out / 'screen.html'} in a browser. Ctrl-C stops.",
            flush=True,
        )
        virtual.serve(listener, lambda recording: _show(recording, args.out))
    return 0


def _listen(port: int) -> socket.socket:
    try:
        return socket.create_server((_LOOPBACK, port))
    except (OSError, OverflowError) as error:
        raise SettingError(f"cannot listen on port {port}: {error}; use another --listen") from None


def _show(recording: Recording, out: Path) -> None:
    from PIL import Image

    from ...sim.receiver import receive

    try:
        reception = receive(recording)
        picture, status = Image.fromarray(reception.picture), f"Receiving {reception.standard}"
    except RecordingError as error:
        picture, status = Image.new("RGB", (768, 576)), f"No picture: {error}"
    with staged(out, ["picture.png"]) as folder:
        picture.save(folder / "picture.png")
    print(status, flush=True)
