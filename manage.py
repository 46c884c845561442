#!/usr/bin/env python
from lab.cli import main

if __name__ == "__main__":
    main()
