"""Seeded good, wrong and damaged commands, with resets, against a model of what may change."""

import random

import numpy as np
from monoscope.gateware.control.protocol import BLOCK, PAUSE, Command, Reply, Space
from monoscope.gateware.control.register_map import BOOT, END, REGISTERS, accepted
from monoscope.gateware.formats import SAMPLE_RATE
from monoscope.gateware.settings import Settings
from monoscope.gateware.standards import STANDARDS
from monoscope.sim.uart import levels

from tests.gateware.control.bench import IDENTITY, Board, digest, is_label
from tests.gateware.control.i2c import I2c

COMMANDS = 10_000
BIT = 16


class Traffic:
    """Makes commands for an image, and knows what each does to `settings`."""

    def __init__(self, identity, seed, frozen=()):
        self.random, self.frozen = random.Random(seed), frozen
        self.accepted, self.memories = accepted(identity.image), identity.memories

    def settings_write(self, present):
        """To a run of registers: mostly good values, sometimes any bytes or any bounds."""
        random, registers = self.random, list(REGISTERS.values())
        run = registers[random.randrange(len(registers)) :][: random.randint(1, 4)]
        data = bytearray()
        for register in run:
            code = random.choice(self.accepted[register.name])
            data += register.to_bytes(
                present[register.name] if register.name in self.frozen else code
            )
        address = run[0].address
        if random.random() < 0.2:
            data[random.randrange(len(data))] = random.randrange(256)
        if random.random() < 0.1:
            address = random.choice([address + 1, address - 1, random.randrange(2 * BLOCK)])
        command = Command(Space.REGISTERS, address, bytes(data), random.randrange(8))
        after = self.effect(command, present)
        moved = after and any(after[name] != present[name] for name in self.frozen)
        return self.settings_write(present) if moved or address == BOOT else command

    def memory_write(self):
        random = self.random
        space = random.choice([*self.memories, random.randrange(1, 16)])
        address = random.randrange(self.memories.get(space, 100) + 20)
        command = Command(space, address, random.randbytes(random.randint(1, 4)))
        return self.memory_write() if is_label(space, address, command.data) else command

    def effect(self, command, present):
        """The settings after `command`, or None if it has to be refused."""
        first, stop = command.address, command.address + len(command.data)
        if command.space != Space.REGISTERS:
            fits = stop <= self.memories.get(command.space, 0)
            return present if fits and first // BLOCK == (stop - 1) // BLOCK else None
        bounds = {END, *(register.address for register in REGISTERS.values())}
        if not {first, stop} <= bounds:
            return None
        block = bytes(first) + command.data
        codes = {
            n: register.read(block)
            for n, register in REGISTERS.items()
            if first <= register.address < stop
        }
        good = all(code in self.accepted[name] for name, code in codes.items())
        return present | codes if good else None

    def damaged(self, wire):
        """The levels on the line of a frame that has come to harm."""
        random, data = self.random, bytearray(wire)
        place, kind = random.randrange(len(wire)), random.randrange(8)
        if kind == 0:
            data[place] ^= 1 << random.randrange(8)
        elif kind == 1:
            data[place : place + 3] = random.randbytes(3)
        elif kind == 2:
            del data[place:]
        elif kind == 3:
            del data[place : place + random.randint(1, 2)]
        elif kind == 4:
            data.insert(place, random.choice([data[place], random.randrange(256)]))
        elif kind == 5:
            data = random.randbytes(random.randint(1, 20))
        if kind < 6:
            return self.damaged(wire) if wire in data else levels(bytes(data), BIT)
        if kind == 6:
            return levels(wire, BIT * random.choice([0.5, 0.8, 1.25, 2]))
        line = levels(wire, BIT)
        line[10 * BIT * place + random.randrange(8 * BIT) :][: BIT * random.randint(12, 40)] = 0
        return line


def test_ten_thousand_commands_change_all_or_nothing_and_leave_the_sync_alone():
    board, traffic = Board(), Traffic(IDENTITY, 8, frozen=("standard", "progressive"))
    model, random, i2c = board.model, traffic.random, I2c(board.model)
    expected, total, tally = Settings().pack(), 0, dict.fromkeys(("good", "refused", "damaged"), 0)
    changes, frames = model["changes"], 1

    for n in range(COMMANDS):
        command = traffic.settings_write(expected) if n % 4 else traffic.memory_write()
        after = traffic.effect(command, expected)
        if random.random() < 0.6:
            # No reply is waited for, so the next command follows within two characters.
            line = np.concatenate([traffic.damaged(command.encode()), levels(PAUSE, BIT)])
            assert model.run(len(line), "uart_tx", {"uart_rx": line})["uart_tx"].all(), n
            tally["damaged"] += 1
            continue
        if command.space == Space.REGISTERS and command.address < BLOCK and n % 20 == 1:
            # A write that ends within a value is acknowledged, but dropped.
            assert i2c.write(command.address, command.data) or after is None, n
        else:
            assert board.send(command) == Reply(command.sequence, after is None, b""), n
        tally["refused" if after is None else "good"] += 1
        if after is not None and command.space != Space.REGISTERS:
            total += digest(command.space, command.address, command.data)
        elif after is not None:
            changes, expected = changes + (after != expected), after
            assert board.settle() == expected and model["changes"] == changes, n
        if model["frames"] > frames:
            frames = model["frames"]
            assert model["frame"] == SAMPLE_RATE // 25, n

    block = board.registers()
    assert {name: register.read(block) for name, register in REGISTERS.items()} == expected
    assert model["digest"] == total % 2**32 and not model["boot"]
    assert min(tally.values()) > 500 and frames > 20


def test_a_reset_at_any_point_gives_the_power_on_settings_and_a_port_that_works():
    power_on = Settings(standard="ntsc", pattern="smpte", left_frequency=440)
    board, traffic = Board(power_on), Traffic(IDENTITY, 9)
    model, random = board.model, traffic.random
    for n in range(150):
        line = levels(traffic.settings_write(power_on.pack()).encode(), BIT)
        line = np.concatenate([line, np.ones(4000, np.uint8)])
        cut = random.randrange(len(line))
        model.run(cut, (), {"uart_rx": line[:cut], "button": n % 2})
        model.reset(random.choice([1, 2, 700]))
        model.run(len(line) - cut, (), {"uart_rx": line[cut:], "button": 0})
        if cut > BIT:
            assert board.settle() == power_on.pack(), n
        assert board.registers()[BOOT + 1] == power_on.pack()["standard"] or cut <= BIT
        assert not board.write("level", n % 100).refused


def test_a_change_of_standard_waits_for_the_end_of_the_frame_and_takes_the_rest_with_it():
    board = Board()
    model, ntsc = board.model, list(STANDARDS).index("ntsc")
    assert not board.send(Command(Space.REGISTERS, BOOT + 1, bytes([ntsc, 0, 0]))).refused
    while model["frames"] == 1:
        assert (model["live.standard"], model["live.colour"]) == (0, 1)
        model.run(10_000)
    assert (model["live.standard"], model["live.colour"]) == (ntsc, 0)
    assert model["frame"] == SAMPLE_RATE // 25
