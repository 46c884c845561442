"""From a record and its result to the protocol's PDF. Protocols are in Russian, whatever the interface's language."""
