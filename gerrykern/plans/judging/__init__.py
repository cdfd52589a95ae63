"""The ensemble test, which compares plans with fair ones."""

from gerrykern.support.former import former_name_in_judging

__getattr__ = former_name_in_judging
