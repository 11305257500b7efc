"""`monoscope sweep`."""

import argparse
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TypeVar

from tqdm import tqdm

from ...gateware.registers import SettingError
from ..options.parser import Parser
from ..options.strict import add_strict
from ..sweep.mixes import Mix
from ..sweep.plan import plan
from ..sweep.store import RecordingStore
from ..sweep.trial import Outcome, Verdict, refusal, simulation_of, trial

_T = TypeVar("_T")


def add_arguments(parser: Parser) -> None:
    add = parser.add_argument
    add("--seed", type=int, default=0, metavar="N", help="picks the mixes (default: 0)")
    add("--part", type=_fraction, default=(1, 1), metavar="K/N", help="run the Kth of N parts")
    add("--keep", type=Path, metavar="DIR", help="keep recordings here, and reuse those that match")
    add("--record-only", action="store_true", help="fill the folder of --keep, and judge nothing")
    add("--verbose", action="store_true", help="print the mixes that pass or are refused, too")
    add_strict(parser)


def run(args: argparse.Namespace) -> int:
    if args.record_only and not args.keep:
        raise SettingError("--record-only needs a folder for the recordings; add --keep DIR")
    if args.record_only and args.strict:
        raise SettingError("--record-only judges nothing; leave out --strict")
    whole = plan(args.seed)
    if args.part[1] > len(whole.mixes):
        raise SettingError(f"--part asks for too many parts; use at most {len(whole.mixes)}")
    if args.keep:
        args.keep.mkdir(parents=True, exist_ok=True)
    mixes, store = _part(whole.mixes, *args.part), RecordingStore(args.keep, args.started)
    print(
        f"Simulating {len(mixes)} of the {len(whole.mixes)} mixes of seed {args.seed}", flush=True
    )
    if args.record_only:
        for mix in _progress(mixes):
            store.recordings(simulation_of(mix))
        print(f"Their recordings are in {args.keep}")
        return 0

    impossible = _part(list(whole.impossible.values()), *args.part)
    outcomes = [_shown(refusal(mix), args.verbose) for mix in impossible]
    outcomes += [_shown(trial(mix, store), args.verbose) for mix in _progress(mixes)]
    for name, count in Counter(name for outcome in outcomes for name in outcome.unlimited).items():
        print(f"no limit in {count} of the mixes: {name}")
    counts = Counter(outcome.verdict for outcome in outcomes)
    failed = counts[Verdict.FAIL] + counts[Verdict.CROSSTALK]
    print(
        f"of {len(outcomes)} mixes, {counts[Verdict.PASS]} pass, {failed} fail "
        f"({counts[Verdict.CROSSTALK]} of them from picture in the sound), "
        f"{counts[Verdict.NOT_JUDGED]} not judged, {counts[Verdict.REFUSED]} refused"
    )
    return int(bool(failed or (args.strict and counts[Verdict.NOT_JUDGED])))


def _fraction(text: str) -> tuple[int, int]:
    found = re.fullmatch(r"([0-9]{1,9})/([0-9]{1,9})", text)
    if not (found and 1 <= int(found[1]) <= int(found[2])):
        raise argparse.ArgumentTypeError(f"{text!r} is no part; write 3/20 for the third of 20")
    return int(found[1]), int(found[2])


def _part(whole: Sequence[_T], number: int, parts: int) -> Sequence[_T]:
    return whole[len(whole) * (number - 1) // parts : len(whole) * number // parts]


def _progress(mixes: Sequence[Mix]) -> Iterable[Mix]:
    """`mixes`, with a bar if standard error is a terminal."""
    return tqdm(mixes, unit=" mixes", disable=None, leave=False)


def _shown(outcome: Outcome, verbose: bool) -> Outcome:
    if verbose or outcome.verdict not in (Verdict.PASS, Verdict.REFUSED):
        details = outcome.reasons + [f"recorded in {outcome.kept}"] * bool(outcome.kept)
        with tqdm.external_write_mode():
            print(f"{outcome.verdict}: {outcome.flags}", *details, sep="\n  ", flush=True)
    return outcome
