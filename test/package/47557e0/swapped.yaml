name: swapped
extends: ./office.yaml
override:
  get_owner: { description: Gives the port of a service. }
  get_port: { description: Names the owner of a service. }
