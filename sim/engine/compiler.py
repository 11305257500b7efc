"""Compiles Verilog to a shared library with Verilator and a C++ compiler, once for each content."""

import importlib.util
import os
import shlex
import shutil
import subprocess
import sys
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from .cache import cached
from .installation import SimulatorError, find_verilator

_HARNESS = Path(__file__).with_name("harness.cpp")
_VERILATOR_FLAGS = (
    "--cc --top-module bench -O3 --x-assign 0 --x-initial 0 --no-timing --no-assert "
    "-Wno-fatal -Wno-lint -Wno-style --unroll-count 8 --output-split 0 --output-split-cfuncs 2000"
).split()
_CXX_FLAGS = "-std=c++17 -O2 -w -fPIC -fvisibility=hidden -DVL_TIME_CONTEXT".split()


def library(
    identity: str,
    verilog: Callable[[], str],
    *,
    verilator_flags: Sequence[str] = (),
    cxx_flags: Sequence[str] = (),
) -> Path:
    """The library of the module `bench` in `verilog()`, which `identity` must determine.

    The two lists of flags follow the usual ones, and so can override them.
    """
    verilator_flags, cxx_flags = [*_VERILATOR_FLAGS, *verilator_flags], [*_CXX_FLAGS, *cxx_flags]

    def make(folder: Path) -> Path:
        runtime = cached(".o", partial(_compile_runtime, cxx_flags), _compiler(), cxx_flags)
        (folder / "bench.sv").write_text(verilog(), encoding="utf-8")
        _run([find_verilator().program, *verilator_flags, "--Mdir", ".", "bench.sv"], folder)
        shutil.copyfile(_HARNESS, folder / _HARNESS.name)
        _compile(
            folder, sorted(folder.glob("*.cpp")), cxx_flags, "-shared", "-pthread", str(runtime)
        )
        return folder / "product"

    engine = [path.read_text("utf-8") for path in (_HARNESS, _HARNESS.with_name("verilog.py"))]
    suffix = ".dll" if os.name == "nt" else ".so"
    return cached(suffix, make, identity, engine, verilator_flags, cxx_flags)


def _compile_runtime(cxx_flags: Sequence[str], folder: Path) -> Path:
    _compile(folder, [Path("verilated.cpp"), Path("verilated_threads.cpp")], cxx_flags, "-c")
    return folder / "product"


def _compile(folder: Path, sources: Sequence[Path], cxx_flags: Sequence[str], *flags: str) -> None:
    # One translation unit, because reading Verilator's headers takes longer than most sources.
    (folder / "all.cc").write_text("".join(f'#include "{source.name}"\n' for source in sources))
    headers = find_verilator().root / "include"
    includes = [f"-I{headers}", f"-I{headers / 'vltstd'}"]
    _run([*_compiler(), *cxx_flags, *includes, "all.cc", *flags, "-o", "product"], folder)


def _compiler() -> list[str]:
    if named := os.environ.get("CXX", "").strip():
        return [named] if shutil.which(named) else shlex.split(named)
    for name in ("c++", "g++", "clang++"):
        if shutil.which(name):
            return [name]
    if importlib.util.find_spec("ziglang"):
        return [sys.executable, "-m", "ziglang", "c++"]
    raise SimulatorError(
        "simulating needs a C++ compiler and none was found; run `pip install ziglang` in this "
        "Python environment, or install g++ (Debian: `apt install g++`; macOS: "
        "`xcode-select --install`)"
    )


def _run(command: list[str], folder: Path) -> None:
    environment = os.environ | find_verilator().variables
    remedy = "set CXX to a working C++17 compiler, such as `python -m ziglang c++`"
    try:
        result = subprocess.run(
            command, cwd=folder, env=environment, stdout=subprocess.PIPE, stderr=subprocess.STDOUT
        )
    except OSError as error:
        raise SimulatorError(f"cannot run {command[0]}: {error.strerror}; {remedy}") from None
    if result.returncode:
        log = folder.parent / "failure.log"
        log.write_bytes(result.stdout)
        advice = f", or {remedy}" if "all.cc" in command else ""
        raise SimulatorError(f"{Path(command[0]).name} failed; see {log}{advice}")
