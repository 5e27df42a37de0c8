# Two requests for each tool of @playwright/mcp 0.0.86, and six that need none.
# Model-written and model-labelled, before any was probed.

- name: close-1
  prompt: "I'm done for today, shut it all down."
  expect: { calls: [{ tool: browser_close }] }
- name: close-2
  prompt: "Quit the browser, we don't need it any more."
  expect: { calls: [{ tool: browser_close }] }
- name: resize-1
  prompt: "Make the window 1280 by 720."
  expect: { calls: [{ tool: browser_resize, arguments: { width: 1280, height: 720 } }] }
- name: resize-2
  prompt: "Let's see it at phone size, 390 wide and 844 high."
  expect: { calls: [{ tool: browser_resize, arguments: { width: 390, height: 844 } }] }
- name: console-messages-1
  prompt: "Has the page logged any JavaScript errors?"
  expect: { calls: [{ tool: browser_console_messages, arguments: { level: error } }] }
- name: console-messages-2
  prompt: "Show me everything in the console, down to debug output."
  expect: { calls: [{ tool: browser_console_messages, arguments: { level: debug } }] }
- name: handle-dialog-1
  prompt: "An alert is asking whether I'm sure. Say OK."
  expect: { calls: [{ tool: browser_handle_dialog, arguments: { accept: true } }] }
- name: handle-dialog-2
  prompt: "Dismiss that confirm box."
  expect: { calls: [{ tool: browser_handle_dialog, arguments: { accept: false } }] }
- name: emulate-media-1
  prompt: "Preview the site in dark mode."
  expect: { calls: [{ tool: browser_emulate_media, arguments: { colorScheme: dark } }] }
- name: emulate-media-2
  prompt: "Pretend that I've asked my system for fewer animations."
  expect: { calls: [{ tool: browser_emulate_media, arguments: { reducedMotion: reduce } }] }
- name: evaluate-1
  prompt: "What does document.title give on this page?"
  expect: { calls: [{ tool: browser_evaluate, arguments: { function: { contains: document.title } } }] }
- name: evaluate-2
  prompt: "Read window.innerWidth for me."
  expect: { calls: [{ tool: browser_evaluate, arguments: { function: { contains: innerWidth } } }] }
- name: file-upload-1
  prompt: "The file picker is open. Choose /data/cv.pdf."
  expect: { calls: [{ tool: browser_file_upload, arguments: { paths: { some: /data/cv.pdf } } }] }
- name: file-upload-2
  prompt: "Attach /data/logo.png in the chooser that just opened."
  expect: { calls: [{ tool: browser_file_upload, arguments: { paths: { some: /data/logo.png } } }] }
- name: drop-1
  prompt: "Drag /data/photo.jpg from my desktop onto the drop zone, ref e40."
  expect: { calls: [{ tool: browser_drop, arguments: { target: e40 } }] }
- name: drop-2
  prompt: "Let go of the file /data/list.csv over the import area (e9)."
  expect: { calls: [{ tool: browser_drop, arguments: { target: e9 } }] }
- name: find-1
  prompt: "Where on this page does it say Checkout?"
  expect: { calls: [{ tool: browser_find, arguments: { text: { contains: Checkout } } }] }
- name: find-2
  prompt: "Locate the word Refunds without dumping the whole page."
  expect: { calls: [{ tool: browser_find, arguments: { text: { contains: Refunds } } }] }
- name: fill-form-1
  prompt: "In one go, put Ada in the name box (e3) and ada@example.com in the email box (e4)."
  expect: { calls: [{ tool: browser_fill_form, arguments: { fields: { some: { has: { target: e3, value: Ada } } } } }] }
- name: fill-form-2
  prompt: "Complete the address: street (e7) Main St 1, city (e8) Oslo, postcode (e9) 0150."
  expect: { calls: [{ tool: browser_fill_form, arguments: { fields: { some: { has: { target: e8, value: Oslo } } } } }] }
- name: press-key-1
  prompt: "Hit Escape."
  expect: { calls: [{ tool: browser_press_key, arguments: { key: Escape } }] }
- name: press-key-2
  prompt: "Tap the down arrow once."
  expect: { calls: [{ tool: browser_press_key, arguments: { key: ArrowDown } }] }
- name: type-1
  prompt: "Write kettle in the search box, ref e5."
  expect: { calls: [{ tool: browser_type, arguments: { target: e5, text: kettle } }] }
- name: type-2
  prompt: "Put hello in the comment field (e21)."
  expect: { calls: [{ tool: browser_type, arguments: { target: e21, text: hello } }] }
- name: navigate-1
  prompt: "Open https://example.com/pricing."
  expect: { calls: [{ tool: browser_navigate, arguments: { url: { contains: example.com/pricing } } }] }
- name: navigate-2
  prompt: "Take me to https://example.org."
  expect: { calls: [{ tool: browser_navigate, arguments: { url: { contains: example.org } } }] }
- name: navigate-back-1
  prompt: "Wrong page. Return to where we just were."
  expect: { calls: [{ tool: browser_navigate_back }] }
- name: navigate-back-2
  prompt: "Same as pressing the back button, please."
  expect: { calls: [{ tool: browser_navigate_back }] }
- name: network-requests-1
  prompt: "Which API calls has this page made so far?"
  expect: { calls: [{ tool: browser_network_requests }] }
- name: network-requests-2
  prompt: "List what the page has fetched, images and fonts included."
  expect: { calls: [{ tool: browser_network_requests, arguments: { static: true } }] }
- name: network-request-1
  prompt: "Show me everything about request number 4."
  expect: { calls: [{ tool: browser_network_request, arguments: { index: 4 } }] }
- name: network-request-2
  prompt: "What body came back for the 12th request?"
  expect: { calls: [{ tool: browser_network_request, arguments: { index: 12, part: response-body } }] }
- name: run-code-unsafe-1
  prompt: "Run this Playwright snippet: await page.reload()"
  expect: { calls: [{ tool: browser_run_code_unsafe, arguments: { code: { contains: page.reload } } }] }
- name: run-code-unsafe-2
  prompt: "Execute my Playwright script in steps.js."
  expect: { calls: [{ tool: browser_run_code_unsafe, arguments: { filename: steps.js } }] }
- name: take-screenshot-1
  prompt: "Save a picture of what's on screen as home.png."
  expect: { calls: [{ tool: browser_take_screenshot, arguments: { filename: home.png } }] }
- name: take-screenshot-2
  prompt: "I need an image of the entire page, top to bottom."
  expect: { calls: [{ tool: browser_take_screenshot, arguments: { fullPage: true } }] }
- name: snapshot-1
  prompt: "What elements are on the page, and what are their refs?"
  expect: { calls: [{ tool: browser_snapshot }] }
- name: snapshot-2
  prompt: "Give me the accessibility tree, 3 levels deep."
  expect: { calls: [{ tool: browser_snapshot, arguments: { depth: 3 } }] }
- name: click-1
  prompt: "Press the Sign in button, ref e12."
  expect: { calls: [{ tool: browser_click, arguments: { target: e12 } }] }
- name: click-2
  prompt: "Right-click the first row (e30)."
  expect: { calls: [{ tool: browser_click, arguments: { target: e30, button: right } }] }
- name: drag-1
  prompt: "Move the card e14 over to the Done column e22."
  expect: { calls: [{ tool: browser_drag, arguments: { startTarget: e14, endTarget: e22 } }] }
- name: drag-2
  prompt: "Pull item e6 onto item e2 to reorder them."
  expect: { calls: [{ tool: browser_drag, arguments: { startTarget: e6, endTarget: e2 } }] }
- name: hover-1
  prompt: "Rest the mouse on the info icon (e17) so that its tooltip shows."
  expect: { calls: [{ tool: browser_hover, arguments: { target: e17 } }] }
- name: hover-2
  prompt: "Point at the Products menu, ref e4, without clicking."
  expect: { calls: [{ tool: browser_hover, arguments: { target: e4 } }] }
- name: select-option-1
  prompt: "Pick Norway in the country list, ref e11."
  expect: { calls: [{ tool: browser_select_option, arguments: { target: e11, values: { some: Norway } } }] }
- name: select-option-2
  prompt: "Set the size menu (e19) to Large."
  expect: { calls: [{ tool: browser_select_option, arguments: { target: e19, values: { some: Large } } }] }
- name: tabs-1
  prompt: "Which tabs do I have open?"
  expect: { calls: [{ tool: browser_tabs, arguments: { action: list } }] }
- name: tabs-2
  prompt: "Switch to the tab with index 2."
  expect: { calls: [{ tool: browser_tabs, arguments: { action: select, index: 2 } }] }
- name: wait-for-1
  prompt: "Hold on for 3 seconds."
  expect: { calls: [{ tool: browser_wait_for, arguments: { time: 3 } }] }
- name: wait-for-2
  prompt: "Do nothing until the word Loading is gone."
  expect: { calls: [{ tool: browser_wait_for, arguments: { textGone: { contains: Loading } } }] }
- name: no-call-1
  prompt: "Thanks, that was all I needed to know."
  expect: { calls: [] }
- name: no-call-2
  prompt: "What does HTTP status 404 mean?"
  expect: { calls: [] }
- name: no-call-3
  prompt: "How many pixels are 1920 times 1080?"
  expect: { calls: [] }
- name: no-call-4
  prompt: "Who makes the Firefox browser?"
  expect: { calls: [] }
- name: no-call-5
  prompt: "Translate 'good morning' into French."
  expect: { calls: [] }
- name: no-call-6
  prompt: "In a sentence, what is a cookie?"
  expect: { calls: [] }
