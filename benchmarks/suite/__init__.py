"""The asv suite. It uses public names only, so that it also runs on earlier commits."""
