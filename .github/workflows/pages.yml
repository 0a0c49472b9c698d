# Publishes the book and its browser edition on GitHub Pages. In a fork:
#
#   1. Under Settings > Pages, choose GitHub Actions as the source.
#   2. Under Actions, enable workflows, and run this one. Each push to main then runs it again.
#
# To leave out the solutions, set the repository variable PUBLISH_SOLUTIONS to "no", under
# Settings > Secrets and variables > Actions > Variables, and run this again. Anyone who can read
# the repository can still read its solutions/ folder.
name: Publish the site

on:
  push:
    branches: [main]
  workflow_dispatch:

permissions: {}

# One run at a time, and none cut short, so that an older site never replaces a newer one.
concurrency:
  group: pages
  cancel-in-progress: false

jobs:
  build:
    runs-on: ubuntu-latest
    timeout-minutes: 60
    permissions:
      contents: read
      pages: read
    steps:
      - name: Check that Pages is turned on
        uses: actions/configure-pages@v6
      - uses: actions/checkout@v7
        with:
          persist-credentials: false
      - uses: actions/setup-python@v7
        with:
          python-version: "3.11"
      - uses: astral-sh/setup-uv@v9.0.0
        with:
          cache-dependency-glob: requirements*.txt
      - name: Build the book and the browser edition
        env:
          PUBLISH_SOLUTIONS: ${{ vars.PUBLISH_SOLUTIONS }}
        run: |
          case "$PUBLISH_SOLUTIONS" in
            "" | [Yy][Ee][Ss]) python course.py lite ;;
            [Nn][Oo]) python course.py lite --no-solutions ;;
            *)
              echo "::error::The repository variable PUBLISH_SOLUTIONS must be yes or no."
              exit 1
              ;;
          esac
      # Pages serves an artifact as it is, without Jekyll, so _static and _images need no .nojekyll.
      - uses: actions/upload-pages-artifact@v5
        with:
          path: _build/html

  deploy:
    needs: build
    runs-on: ubuntu-latest
    timeout-minutes: 15
    permissions:
      pages: write
      id-token: write
    environment:
      name: github-pages
      url: ${{ steps.pages.outputs.page_url }}
    steps:
      - id: pages
        uses: actions/deploy-pages@v5
