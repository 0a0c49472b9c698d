"""The browser edition: JupyterLite inside the built site. docs/browser_edition.md describes it."""
