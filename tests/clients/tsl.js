// node tsl.js 3|5|5tcp PORT: prints each display that a real TSL receiver decodes, as JSON.
'use strict';
const Tsl3 = require('tsl-umd');
const Tsl5 = require('tsl-umd-v5');

const [kind, port] = [process.argv[2], Number(process.argv[3])];
const receiver = kind === '3' ? new Tsl3({ port, address: '127.0.0.1' }) : new Tsl5();
if (kind === '5') {
    receiver.listenUDP({ port, address: '127.0.0.1' });
} else if (kind === '5tcp') {
    receiver.listenTCP({ port, host: '127.0.0.1' });
}
receiver.on('message', (display) => console.log(JSON.stringify(display)));
