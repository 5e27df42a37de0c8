# Oblique on purpose: a calibration needs probabilities that are far from 0 and 1.
- name: get-ticket-1
  prompt: What is ticket 41 about, and who reported it?
  expect: { calls: [{ tool: get_ticket, arguments: { id: 41 } }] }
- name: get-ticket-2
  prompt: Is number 7 still open, or has it been dealt with?
  expect: { calls: [{ tool: get_ticket, arguments: { id: 7 } }] }
- name: get-ticket-3
  prompt: Who is working on ticket 23 at the moment?
  expect: { calls: [{ tool: get_ticket, arguments: { id: 23 } }] }
- name: get-ticket-4
  prompt: How urgent is ticket 58 supposed to be?
  expect: { calls: [{ tool: get_ticket, arguments: { id: 58 } }] }
- name: get-ticket-5
  prompt: Pull up the ticket that comes right after number 19.
  expect: { calls: [{ tool: get_ticket, arguments: { id: 20 } }] }
- name: get-ticket-log-1
  prompt: Who changed the priority of ticket 12 last week?
  expect: { calls: [{ tool: get_ticket_log, arguments: { id: 12 } }] }
- name: get-ticket-log-2
  prompt: Has ticket 30 ever been closed and opened again?
  expect: { calls: [{ tool: get_ticket_log, arguments: { id: 30 } }] }
- name: get-ticket-log-3
  prompt: When was ticket 9 handed over to the night shift?
  expect: { calls: [{ tool: get_ticket_log, arguments: { id: 9 } }] }
- name: get-ticket-log-4
  prompt: Catch me up on ticket 64, I have been away.
  expect: { calls: [{ tool: get_ticket_log, arguments: { id: 64 } }] }
- name: get-ticket-log-5
  prompt: Who owned ticket 5 before its present owner?
  expect: { calls: [{ tool: get_ticket_log, arguments: { id: 5 } }] }
- name: search-tickets-1
  prompt: Has anyone reported that the printer is jammed?
  expect: { calls: [{ tool: search_tickets, arguments: { query: { contains: printer } } }] }
- name: search-tickets-2
  prompt: List the tickets that mention a refund.
  expect: { calls: [{ tool: search_tickets, arguments: { query: { contains: refund } } }] }
- name: search-tickets-3
  prompt: Do we already know about the timeout at checkout?
  expect: { calls: [{ tool: search_tickets, arguments: { query: { contains: timeout } } }] }
- name: search-tickets-4
  prompt: Get me the ticket about the broken invoice export.
  expect: { calls: [{ tool: search_tickets, arguments: { query: { contains: invoice } } }] }
- name: search-tickets-5
  prompt: A customer sees error 502. Is that a known problem?
  expect: { calls: [{ tool: search_tickets, arguments: { query: { contains: "502" } } }] }
- name: list-tickets-1
  prompt: What is still waiting to be dealt with?
  expect: { calls: [{ tool: list_tickets, arguments: { state: open } }] }
- name: list-tickets-2
  prompt: Find everything that we have finished so far.
  expect: { calls: [{ tool: list_tickets, arguments: { state: closed } }] }
- name: list-tickets-3
  prompt: What does the user ops have left to do?
  expect: { calls: [{ tool: list_tickets, arguments: { state: open, owner: ops } }] }
- name: list-tickets-4
  prompt: How many tickets have there ever been, in any state?
  expect: { calls: [{ tool: list_tickets, arguments: { state: all } }] }
- name: list-tickets-5
  prompt: Search out the closed tickets that belong to billing.
  expect: { calls: [{ tool: list_tickets, arguments: { state: closed, owner: billing } }] }
- name: set-priority-1
  prompt: Ticket 14 can wait until next year.
  expect: { calls: [{ tool: set_priority, arguments: { id: 14, level: low } }] }
- name: set-priority-2
  prompt: Customers cannot pay because of ticket 3. Escalate it.
  expect: { calls: [{ tool: set_priority, arguments: { id: 3, level: high } }] }
- name: set-priority-3
  prompt: Ticket 27 is no longer an emergency, just an ordinary job.
  expect: { calls: [{ tool: set_priority, arguments: { id: 27, level: normal } }] }
- name: set-priority-4
  prompt: Put ticket 8 on the back burner for now.
  expect: { calls: [{ tool: set_priority, arguments: { id: 8, level: low } }] }
- name: set-priority-5
  prompt: Bump 36 to the top of the pile, please.
  expect: { calls: [{ tool: set_priority, arguments: { id: 36, level: high } }] }
- name: assign-1
  prompt: Ticket 16 is really one for the user ops.
  expect: { calls: [{ tool: assign, arguments: { id: 16, owner: ops } }] }
- name: assign-2
  prompt: Take 44 away from ops and let billing have it.
  expect: { calls: [{ tool: assign, arguments: { id: 44, owner: billing } }] }
- name: assign-3
  prompt: The user support should look at ticket 2 from here on.
  expect: { calls: [{ tool: assign, arguments: { id: 2, owner: support } }] }
- name: assign-4
  prompt: I am signed in as admin, and I will take ticket 51.
  expect: { calls: [{ tool: assign, arguments: { id: 51, owner: admin } }] }
- name: assign-5
  prompt: Escalate ticket 6 to the user security.
  expect: { calls: [{ tool: assign, arguments: { id: 6, owner: security } }] }
- name: close-ticket-1
  prompt: Ticket 18 is fixed, and the customer is happy.
  expect: { calls: [{ tool: close_ticket, arguments: { id: 18 } }] }
- name: close-ticket-2
  prompt: Ticket 33 repeats ticket 21, so we do not need the newer one.
  expect: { calls: [{ tool: close_ticket, arguments: { id: 33 } }] }
- name: close-ticket-3
  prompt: We will never do ticket 10. Get it off the board.
  expect: { calls: [{ tool: close_ticket, arguments: { id: 10 } }] }
- name: close-ticket-4
  prompt: Number 47 was filed by mistake.
  expect: { calls: [{ tool: close_ticket, arguments: { id: 47 } }] }
- name: close-ticket-5
  prompt: Mark 25 as done, it went out this morning.
  expect: { calls: [{ tool: close_ticket, arguments: { id: 25 } }] }
- name: no-call-1
  prompt: Thanks, that is all that I need for today.
  expect: { calls: [] }
- name: no-call-2
  prompt: What is 17 plus 25?
  expect: { calls: [] }
- name: no-call-3
  prompt: In general, what makes a bug report a good one?
  expect: { calls: [] }
- name: no-call-4
  prompt: Translate the word ticket into French.
  expect: { calls: [] }
- name: no-call-5
  prompt: "Do not look anything up: can you close tickets at all?"
  expect: { calls: [] }
