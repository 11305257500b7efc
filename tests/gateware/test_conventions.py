"""What every component keeps to: ports that are declared once, and a docstring that lists them."""

import importlib
import inspect
import pkgutil
import re

import pytest
from amaranth import signed
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out
from monoscope import gateware
from monoscope.gateware.ports import Component

MODULES = [
    importlib.import_module(module.name)
    for module in pkgutil.walk_packages(gateware.__path__, "monoscope.gateware.")
]
COMPONENTS = [
    found
    for module in MODULES
    for found in vars(module).values()
    if inspect.isclass(found) and found.__module__ == module.__name__
    if issubclass(found, wiring.Component) and found is not Component
]


def listed(component, section):
    """The names that the entries of one section of the docstring begin with."""
    text = inspect.cleandoc(component.__doc__)
    found = re.search(rf"(?ms)^{section}\n-+\n(.*?)(?:\n\n|\Z)", text)
    heads = re.findall(r"(?m)^([\w, ]+):", found[1]) if found else []
    return {name for head in heads if not head.startswith(" ") for name in head.split(", ")}


@pytest.mark.parametrize("component", COMPONENTS, ids=lambda component: component.__qualname__)
def test_a_component_declares_its_ports_once_and_describes_them_and_its_parameters(component):
    assert issubclass(component, Component)
    assert not inspect.get_annotations(component), "only ports are annotated, with In or Out"
    assert set(component._ports) <= listed(component, "Members")
    own = vars(component).get("__init__")
    parameters = set(list(inspect.signature(own).parameters)[1:]) if own else set()
    assert parameters == listed(component, "Parameters")


class Sample(Component):
    enable: In(1)
    i: In
    spare: Out

    def __init__(self, **shapes):
        super().__init__(**shapes)


def test_ports_take_their_shapes_from_the_parameters_and_keep_their_order():
    members = Sample(spare=3, i=signed(5), extra=Out(2)).signature.members
    assert list(members.items()) == [
        ("enable", In(1)),
        ("i", In(signed(5))),
        ("spare", Out(3)),
        ("extra", Out(2)),
    ]
    assert list(Sample(i=1, spare=None).signature.members) == ["enable", "i"]


@pytest.mark.parametrize(
    ("shapes", "words"),
    [({"i": 1}, "no shape for its port spare"), ({"i": 1, "spare": 1, "j": 2}, "no port j")],
)
def test_a_port_without_a_shape_and_a_shape_without_a_port_are_refused(shapes, words):
    with pytest.raises(TypeError, match=words):
        Sample(**shapes)
