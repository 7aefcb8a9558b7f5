// Reads a server with npm's oscquery, and prints its host info and methods as JSON.
// Given a host and a port it asks there. Given neither it finds the server by Zeroconf.
const { OSCQueryDiscovery } = require("oscquery");

const [host, port] = process.argv.slice(2);
const discovery = new OSCQueryDiscovery();
discovery.once("up", (service) => {
  const found = { address: service.address, host: service.hostInfo, methods: service.flat() };
  process.stdout.write(JSON.stringify(found), () => process.exit(0));
});
if (host) {
  discovery.queryNewService(host, Number(port));
} else {
  discovery.start();
}
