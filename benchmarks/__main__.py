"""Run every benchmark, or those named: python -m benchmarks [TOPIC...]"""

import os
import pkgutil
import subprocess
import sys
import tempfile
from pathlib import Path


def main() -> int:
    folder = Path(__file__).parent
    modules = [module.name for module in pkgutil.iter_modules([str(folder)]) if module.name != "__main__"]
    topics = [
        name for name in modules if "\ndef main(" in (folder / f"{name}.py").read_text(encoding="utf-8")
    ]
    failed = False
    for topic in sys.argv[1:] or topics:
        print(f"\n## {topic}\n", flush=True)
        with tempfile.TemporaryDirectory() as home:
            environment = os.environ | {"THERMOTERM_HOME": home, "OPENBLAS_NUM_THREADS": "1"}
            failed |= subprocess.call([sys.executable, "-m", f"benchmarks.{topic}"], env=environment) != 0
    return int(failed)


if __name__ == "__main__":
    raise SystemExit(main())
