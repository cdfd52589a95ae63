"""What people and programs write in a cell that has no value."""

import re

# These are matched to a cell's `plain_words`.
UNOPPOSED = re.compile("unopposed|uncontested|acclaimed|acclamation")
NO_COUNT = re.compile(rf"|na|n a|nan|null|none|{UNOPPOSED.pattern}")

# These are matched to the cell as it stands.
#: What a workbook's formula reads as if the workbook holds no value for it.
UNCALCULATED = "#FORMULA!"
SPREADSHEET_ERROR = re.compile(r"#(N/A|[A-Z/0_]+[!?]|#+)|Err:\d+")
#: What programs write for a value that they lack.
NO_NAME = re.compile(rf"|nan|NaN|NULL|null|[Nn]/[Aa]|<NA>|{SPREADSHEET_ERROR.pattern}")
