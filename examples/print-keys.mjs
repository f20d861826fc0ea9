// Prints each key that is pressed: on this machine, or in the recording given as an argument.
import { keyName, openInput } from "tsinput";

for await (const event of await openInput({ recording: process.argv[2] }))
  if (event.type === "key" && event.pressed) console.log(keyName(event.code));
