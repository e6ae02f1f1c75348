"""The release of culm, as stored with every find."""

VERSION = "1.1.0"
