name: reworded
extends: ./office.yaml
override:
  get_owner: { description: Says who is a service's owner. }
