"""Static timing analysis of a routed design, with the known errors of nextpnr's model corrected.

`sdf` reads nextpnr's delays and `netlist` its cells and names. `ice40`, `mac16` and `ecp5` correct
the delays, `clocks` gives the time between clock edges, `analysis` finds the worst paths, and
`report` holds them.
"""
