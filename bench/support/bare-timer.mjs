// Prints the microseconds of CPU that it takes to wake at 60 Hz and do nothing.
const COUNT = 200;
let [woken, start] = [0, undefined];
(function wake() {
  if (++woken === COUNT) start = process.cpuUsage();
  if (woken < 2 * COUNT) return void setTimeout(wake, 16);
  const { user, system } = process.cpuUsage(start);
  console.log((user + system) / COUNT);
})();
