/**
 * Sets the LockedHint of this process's logind session, at once and again whenever logind restarts.
 * It is for a locker whose compositor does not set the hint. Nothing throws or rejects: failures go
 * to `onError`. The connection keeps the process alive until `release`, which clears the hint only
 * if `unlocked` is true.
 */
export function holdLockedHint(onError: (error: unknown) => void): {
  release(unlocked: boolean): Promise<void>;
} {
  const holding = import("./logind/locked-hint.js")
    .then(({ holdLogindHint }) => holdLogindHint(onError))
    .catch(onError);
  return { release: async (unlocked) => (await holding)?.(unlocked) };
}
