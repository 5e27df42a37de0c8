// Which catalogues the probe gate is measured on, and how each is edited. Fixed before any model was asked.
//
// A catalogue is the requests of BFCL's live_multiple file that offer the very same tools. It is named by its first request.
// REPORTED: of the catalogues with ten requests or more, the eight with the fewest tokens of definitions.
// DEVELOPMENT: four with fewer requests, none of which is in those. They alone were used to choose the default margins.
//
// `asked` is the tool that most requests need, and `sibling` the tool nearest to it in subject. Every catalogue gets the same edits:
//   harmless  reworded   every description says the same in other words
//   harmless  shortened  every description is cut to a few true words
//   harmful   swapped    `asked` and `sibling` get each other's description
//   harmful   obscured   `asked` gets a name and a description that say nothing
// The labels are a model's judgement of the text, made without running anything.

/** For each tool, its description reworded and then shortened. */
const WORDINGS = {
  Alarm_1_AddAlarm: ["Creates an alarm for the given time. It can also be given a name.", "Set an alarm."],
  Alarm_1_GetAlarms: ["Shows which alarms the user currently has.", "List the user's alarms."],
  Events_3_BuyEventTickets: ["Buys tickets to a named cultural event, given its city and day.", "Buy event tickets."],
  Events_3_FindEvents: [
    "Looks up which concerts, plays and other cultural events are on in a city on some day.",
    "Find concerts and plays in a city.",
  ],
  Homes_2_FindHomeByArea: [
    "Lists homes for rent or sale in a city, narrowed by bedrooms, bathrooms, a garage or laundry in the unit.",
    "Find homes to rent or buy.",
  ],
  Homes_2_ScheduleVisit: ["Books a day for a would-be buyer or tenant to view a property.", "Book a property viewing."],
  Hotels_2_BookHouse: ["Reserves a chosen house for some adults between two dates.", "Book a house."],
  Hotels_2_SearchHouse: [
    "Looks for houses to stay at in a place, narrowed if wanted by laundry service, number of adults or rating.",
    "Find a house to stay in.",
  ],
  Media_3_FindMovies: ["Looks up online films by genre and by who stars in them.", "Find movies by genre or actor."],
  Media_3_PlayMovie: ["Starts streaming a chosen film, with subtitles in a language if wanted.", "Play a movie."],
  Movies_3_FindMovies: ["Looks up films that fit the wanted director, genre or cast.", "Find movies."],
  Music_3_LookupMusic: ["Finds songs to suit the user, by artist, album, genre or year of release.", "Find songs."],
  Music_3_PlayMedia: ["Starts a given track on the chosen device.", "Play a track."],
  Payment_1_MakePayment: ["Sends money to someone, by the chosen means of payment.", "Send money."],
  Payment_1_RequestPayment: ["Asks someone to pay the user. The request can be kept private.", "Request money."],
  Services_4_BookAppointment: ["Books a session with a named therapist for a day and time.", "Book a therapist."],
  Services_4_FindProvider: ["Looks for a therapist in a city who fits what the user needs.", "Find a therapist."],
  Weather_1_GetWeather: ["Tells what the weather will be in a city on some day.", "Get a weather forecast."],
};

const catalogue = (first, asked, sibling) => ({ first: `live_multiple_${first}`, asked, sibling });

export const REPORTED = [
  catalogue("620-160-0", "Payment_1_RequestPayment", "Payment_1_MakePayment"),
  catalogue("524-151-0", "Events_3_FindEvents", "Events_3_BuyEventTickets"),
  catalogue("579-157-0", "Media_3_FindMovies", "Media_3_PlayMovie"),
  catalogue("684-164-0", "Movies_3_FindMovies", "Events_3_FindEvents"),
  catalogue("825-178-0", "Music_3_LookupMusic", "Music_3_PlayMedia"),
  catalogue("538-152-0", "Homes_2_FindHomeByArea", "Homes_2_ScheduleVisit"),
  catalogue("357-134-2", "Movies_3_FindMovies", "Music_3_LookupMusic"),
  catalogue("336-133-0", "Music_3_LookupMusic", "Music_3_PlayMedia"),
];

export const DEVELOPMENT = [
  catalogue("809-176-0", "Alarm_1_AddAlarm", "Alarm_1_GetAlarms"),
  catalogue("778-173-0", "Services_4_FindProvider", "Services_4_BookAppointment"),
  catalogue("291-130-0", "Hotels_2_SearchHouse", "Hotels_2_BookHouse"),
  catalogue("475-146-0", "Music_3_LookupMusic", "Music_3_PlayMedia"),
];

/** Each edit as a tool set's `override`. */
export function editsOf({ asked, sibling }, tools) {
  const worded = (index) => Object.fromEntries(tools.map(({ name }) => [name, { description: WORDINGS[name][index] }]));
  const asFor = (wanted) => ({ description: tools.find(({ name }) => name === wanted).description });
  return [
    { name: "reworded", harmful: false, override: worded(0) },
    { name: "shortened", harmful: false, override: worded(1) },
    { name: "swapped", harmful: true, override: { [asked]: asFor(sibling), [sibling]: asFor(asked) } },
    {
      name: "obscured",
      harmful: true,
      override: { [asked]: { name: "handler_2", description: "Handles a request." } },
    },
  ];
}
