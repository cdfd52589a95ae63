"""From districts' votes to the figures of parties. docs/method.md defines those figures."""
