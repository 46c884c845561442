"""One module for each maker's files. A reader takes the text and the answers, and yields `Draft`s."""
