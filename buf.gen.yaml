version: v2
plugins:
  - local: [node, node_modules/ts-proto/protoc-gen-ts_proto]
    out: src/contract/generated
    # With string enums, 64-bit integers and times, a message object is also its canonical JSON.
    opt:
      - importSuffix=.js
      - esModuleInterop=true
      - stringEnums=true
      - enumsAsLiterals=true
      - forceLong=string
      - useDate=string
      - useOptionals=messages
      - outputJsonMethods=false
      - outputPartialMethods=false
      - outputServices=generic-definitions
