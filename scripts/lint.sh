#!/usr/bin/env bash
set -euo pipefail

tracked() { git ls-files -z --cached --others --exclude-standard "$@"; }

eslint --max-warnings 0 .
knip --no-progress --no-config-hints
depcruise --output-type err src
prettier --log-level warn --check .
tracked '*.cc' '*.h' '*.c' | xargs -0 clang-format --dry-run --Werror
tracked '*.cc' | xargs -0 cppcheck --quiet --error-exitcode=1 --std=c++17 --inline-suppr \
  --enable=warning,portability -I native '-DNODE_API_MODULE(name,init)='
tracked '*.sh' .ci compat | xargs -0 shellcheck
tracked '*.py' | xargs -0 pyflakes3
echo "Lint passed."
