"""Turn that state into lines of text. Nothing here touches the terminal."""
