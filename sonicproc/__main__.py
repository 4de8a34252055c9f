"""`python -m sonicproc`."""

from sonicproc.cli.main import main

main()
