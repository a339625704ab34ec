"""Write the manual's Python examples as files, for `mypy --strict` against an installed jaxship.

python -m tests.typed_examples FOLDER
"""

import sys
from pathlib import Path

import jaxship
from tests.test_manual import PAGES, blocks

# With `--strict`, an ignore that is not needed is an error. So these fail if a name's type is unknown.
WRONG_USES = "".join(
    f"_{name}: int = jaxship.{name}  # type: ignore[assignment]\n" for name in jaxship.__all__
)
RIGHT_USES = """
import datetime

drawn = jaxship.Closure(gate="own", line=[(1, 2), (3, 4)], start=datetime.date(2021, 3, 23), days=6)
results: jaxship.Results = jaxship.run(jaxship.Scenario(shocks=[drawn], behaviour="adaptive"), "paper", [3])
days: float | None = jaxship.route("Shanghai", (4.1, 52.0), close=[drawn, "suez"]).days
"""

if __name__ == "__main__":
    (folder := Path(sys.argv[1])).mkdir(exist_ok=True)
    (folder / "names.py").write_text(f"import jaxship\n{WRONG_USES}{RIGHT_USES}")
    for page in PAGES:
        if code := "\n".join(text for language, text in blocks(page) if language == "python"):
            (folder / f"page_{page.stem.replace('-', '_')}.py").write_text(code, encoding="utf-8")
