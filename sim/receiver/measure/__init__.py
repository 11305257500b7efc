"""Measurements of an analogue signal. Each module gives one section of the report."""

from .overview import measure as measure
