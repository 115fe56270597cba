name: Test and publish

on:
  push:
    branches-ignore: [colab]
  pull_request:

permissions:
  contents: read

jobs:
  test:
    runs-on: ubuntu-latest
    timeout-minutes: 45
    env:
      CHROMIUM: google-chrome  # on the runner already; Ubuntu's chromium is a snap
      RLM_REPOSITORY: ${{ github.server_url }}/${{ github.repository }}
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-python@v7
        with:
          python-version: "3.11"
          cache: pip
      - run: bash .ci/run
      - uses: actions/upload-artifact@v7
        with:
          name: site
          path: _build/html

  publish:
    if: github.event_name == 'push' && github.ref == 'refs/heads/main'
    needs: test
    runs-on: ubuntu-latest
    timeout-minutes: 15
    concurrency: publish
    permissions:
      contents: write  # the branch colab
      pages: write
      id-token: write
    environment:
      name: github-pages
      url: ${{ steps.deploy.outputs.page_url }}
    steps:
      - uses: actions/checkout@v7
      - uses: actions/download-artifact@v8
        with:
          name: site
          path: ${{ runner.temp }}/site
      # Colab opens notebooks only from a repository, so it cannot use those on the site.
      - name: Replace the branch colab with the notebooks that install rlm
        run: |
          git config user.name "github-actions[bot]"
          git config user.email "41898282+github-actions[bot]@users.noreply.github.com"
          git switch --orphan colab
          cp -R "$RUNNER_TEMP/site/colab/." .
          git add --all
          git commit --quiet --message "Notebooks of $GITHUB_SHA"
          git push --force origin colab
      - uses: actions/upload-pages-artifact@v5
        with:
          path: ${{ runner.temp }}/site
      - id: deploy
        uses: actions/deploy-pages@v5
