"""``python -m auctions`` is the ``auctions`` command."""

from auctions.cli.app import main

if __name__ == "__main__":
    main()
