"""`python -m lcplab` is the `lcplab` command."""

from lcplab.cli import main

if __name__ == "__main__":
    raise SystemExit(main())
