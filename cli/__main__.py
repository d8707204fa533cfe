"""`python -m beatforest.cli` is the same as `beatforest`."""

from .main import main

if __name__ == "__main__":
    main()
