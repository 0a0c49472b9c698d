"""``python -m metocean_edu`` is the command ``metocean-edu``."""

from metocean_edu.command import main

if __name__ == "__main__":
    raise SystemExit(main())
