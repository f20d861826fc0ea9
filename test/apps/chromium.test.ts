import { source, testForm } from "./form.js";

const chromium = () => [
  ...["chromium", "--ozone-platform=wayland", "--no-sandbox", "--test-type", "--disable-gpu"],
  ...["--no-first-run", "--password-store=basic", "--enable-logging=stderr"],
  ...["--disable-background-networking", "--host-resolver-rules=MAP * ~NOTFOUND"],
  ...["--kiosk", `file://${source("form.html")}`],
];

testForm(chromium);
