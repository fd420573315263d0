"""`python -m kmpart` is the `kmpart` command."""

from _kmpart_launcher import main

if __name__ == "__main__":
    main()
