"""Running scripts: syntax trees become closures, which run against a `Runtime`."""
