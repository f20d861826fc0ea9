// Prints each key that is pressed: on this machine, or in the recording given as an argument.
import { keyName, openInput } from "tsinput";

const input = await openInput({ recording: process.argv[2] });
for await (const event of input) {
  if (event.type === "key" && event.pressed) console.log(keyName(event.code));
}
