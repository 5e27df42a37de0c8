name: office
server: { command: node, args: [server.mjs, tools.json] }
snapshot: office.snapshot.json
