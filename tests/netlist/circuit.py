"""The cells of a Yosys JSON netlist, and the flat Verilog that their models write.

A model is a function of a `Circuit` and a `Cell`. Look-up tables and flip-flops become plain
statements, since Verilator takes minutes over thirty thousand instances of modules.
"""

from collections import defaultdict
from fractions import Fraction

LOW, HIGH = "1'b0", "1'b1"


class Unmodelled(Exception):
    """The netlist uses a cell, a parameter or a port in a way that no model implements."""


def net(bit):
    """The name of a net in the JSON. nextpnr takes an undefined constant as 0."""
    return f"n{bit}" if isinstance(bit, int) else HIGH if bit == "1" else LOW


def join(nets):
    """A bus of `nets`, least significant first."""
    return "{" + ", ".join(nets[::-1]) + "}"


class Cell:
    """One cell, which notes the parameters and ports that its model has looked at."""

    def __init__(self, name, description):
        self.name, self.type = name, description["type"]
        self.parameters = {
            key: value.strip() if value.strip("01x") else int(value.replace("x", "0"), 2)
            for key, value in description["parameters"].items()
        }
        self.ports = {
            port: [net(bit) for bit in bits]
            for port, bits in description["connections"].items()
            if bits
        }
        self._unread = {*self.parameters, *self.ports}

    def refuse(self, what):
        raise Unmodelled(f"{self.type} {self.name}: {what} is not modelled")

    def parameter(self, name, default, allowed=None):
        """Its value, which must be among `allowed` if those are given."""
        self._unread.discard(name)
        value = self.parameters.get(name, default)
        if allowed is not None and value not in allowed:
            self.refuse(f"{name} = {value}")
        return value

    def fixed(self, **values):
        """Each of these parameters must be left out or have this value."""
        for name, value in values.items():
            self.parameter(name, value, [value])

    def bus(self, port):
        self._unread.discard(port)
        return self.ports.get(port, [])

    def bit(self, port, default=LOW):
        (bit,) = self.bus(port) or [default]
        return bit

    def bits(self, prefix, count):
        """The ports `prefix`0 onwards."""
        return [self.bit(f"{prefix}{n}") for n in range(count)]

    def tied(self, level, *ports):
        """Each of these inputs must be left open or be held at `level`."""
        for port in ports:
            if self.bit(port, level) != level:
                self.refuse(f"{port} other than {level}")

    def ignore(self, *names):
        """These parameters or ports have no effect on what is simulated."""
        self._unread -= set(names)

    def check_all_read(self):
        if self._unread:
            self.refuse(", ".join(sorted(self._unread)))


class Circuit:
    """What the models have made of a netlist so far.

    pads: the level and the output enable of each pad that the chip can drive, by the pad's net.
        That net itself has the level that is applied from outside.
    clocks: the nets that clock something.
    derived: for a buffer's or a PLL's output, the net it comes from and their ratio of frequencies.
    locks: the LOCK output of each PLL.
    words: the memories' contents, which the Verilog gets from `memory_word`.
    """

    def __init__(self):
        self.pads, self.derived = {}, {}
        self.clocks, self.locks, self.words = set(), [], []
        self._statements, self._declared, self._count = [], {}, 0
        self._flip_flops = defaultdict(list)

    def add(self, statement):
        self._statements.append(statement)

    def name(self):
        """A name that nothing else has."""
        self._count += 1
        return f"m{self._count}"

    def wire(self, value=None):
        name = self.name()
        self._declared[name] = ""
        if value:
            self.assign(name, value)
        return name

    def outputs(self, nets):
        """`nets` as a bus that can be driven, even where an output was left open."""
        return join([self.wire() if name == LOW else name for name in nets])

    def assign(self, output, value):
        if output != LOW:
            self.add(f"assign {output} = {value};")

    def buffer(self, output, source):
        self.derived[output] = (source, Fraction(1))
        self.assign(output, source)

    def clock(self, source):
        self.clocks.add(source)
        return source

    def flip_flop(self, q, d, clock, *, edge="posedge", enable=HIGH, reset=LOW, value=0, init=0):
        """Gives `q`. The synchronous `reset` to `value` wins over `enable`."""
        q = self.wire() if q in (None, LOW) else q
        self._declared[q] = f" = {init}"
        self._flip_flops[edge, self.clock(clock), reset, enable].append((q, d, value))
        return q

    def instance(self, module, parameters, ports):
        parameters, ports = (
            ", ".join(f".{key}({value})" for key, value in connections.items())
            for connections in (parameters, ports)
        )
        name = self.name()
        self.add(f"{module} #({parameters}) {name} ({ports});")
        return name

    def verilog(self, nets):
        """The body of a module, which declares `nets` among its own."""
        declared = dict.fromkeys(nets, "") | self._declared
        lines = [f"logic {name}{init};" for name, init in declared.items()]
        lines += self._statements
        for (edge, clock, reset, enable), group in self._flip_flops.items():
            lines.append(f"always @({edge} {clock})")
            if reset != LOW:
                lines += [f"if ({reset}) begin", *(f"{q} <= {v};" for q, _, v in group), "end else"]
            lines += [f"if ({enable}) begin", *(f"{q} <= {d};" for q, d, _ in group), "end"]
        return "\n".join(lines)


def look_up(table, inputs):
    """An expression for the bit of `table` that `inputs` select, least significant first."""
    return _expand(tuple(table >> n & 1 for n in range(1 << len(inputs))), tuple(inputs))


def _expand(rows, inputs):
    """Shannon's expansion, first about any input that needs only one gate."""
    if len(set(rows)) == 1:
        return HIGH if rows[0] else LOW
    splits = []
    for n, select in enumerate(inputs):
        low, high = (tuple(v for i, v in enumerate(rows) if i >> n & 1 == bit) for bit in (0, 1))
        rest = inputs[:n] + inputs[n + 1 :]
        if select in (LOW, HIGH) or low == high:
            return _expand(high if select == HIGH else low, rest)
        splits.append((select, low, high, rest))
    if len(inputs) == 1:
        return inputs[0] if rows[1] else f"~{inputs[0]}"
    for select, low, high, rest in splits:
        if all(a != b for a, b in zip(low, high, strict=True)):
            return f"({select} ^ {_expand(low, rest)})"
        for constant, other, chosen in (low, high, select), (high, low, f"~{select}"):
            if not any(constant):
                return f"({chosen} & {_expand(other, rest)})"
            if all(constant):
                return f"(~({chosen}) | {_expand(other, rest)})"
    choices = (choose(select, _expand(a, rest), _expand(b, rest)) for select, a, b, rest in splits)
    return min(choices, key=len)


def choose(select, low, high):
    """A multiplexer of gates, which runs faster than a branch that cannot be predicted."""
    return f"({select} & {high} | ~{select} & {low})"
