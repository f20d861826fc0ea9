import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import path from "node:path";
import { afterAll } from "vitest";
import { source, testForm } from "./form.js";

const profile = mkdtempSync(path.join(tmpdir(), "tsinput-test-"));
afterAll(() => rmSync(profile, { recursive: true, force: true }));
const FIREFOX_PREFERENCES = {
  "devtools.console.stdout.content": true,
  "network.dns.disabled": true,
  "network.captive-portal-service.enabled": false,
  "network.connectivity-service.enabled": false,
  "browser.aboutwelcome.enabled": false,
  "browser.startup.homepage_override.mstone": "ignore",
  "datareporting.policy.dataSubmissionEnabled": false,
  "termsofuse.bypassNotification": true,
};

function firefox() {
  const lines = Object.entries(FIREFOX_PREFERENCES).map(
    (it) => `user_pref(${JSON.stringify(it).slice(1, -1)});\n`,
  );
  writeFileSync(path.join(profile, "user.js"), lines.join(""));
  return ["firefox-esr", "--profile", profile, "--kiosk", `file://${source("form.html")}`];
}

testForm(firefox);
