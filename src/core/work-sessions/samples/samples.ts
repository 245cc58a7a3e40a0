import type { NewWorkSession } from "@/contract/work-sessions/inputs";
import type { AuthorRole, Bounds } from "@/contract/work-sessions/model";

/** An invented work session. Times are minutes from its start. */
export type Sample = {
  settings: NewWorkSession;
  daysAgo: number;
  /** Readings follow the `course`, straying from it by up to `noise`. */
  metrics: (Bounds & { name: string; noise: number; course: [minute: number, value: number][] })[];
  markers: [minute: number, label: string][];
  messages: [minute: number, role: AuthorRole, text: string][];
};

export const DEMO: Sample = {
  settings: {
    purpose: "Bring the pilot pasteuriser up to full flow",
    limits:
      "Hold the milk between 72 and 78 °C. Stop the run if the line stays above 3.2 bar for five minutes.",
    ethics:
      "An operator approves every change that the assistant proposes. Nothing from this trial is sold or served.",
    plantProfile: "acoplada",
  },
  daysAgo: 1,
  metrics: [
    {
      name: "Temperature (°C)",
      lower: 72,
      upper: 78,
      noise: 0.22,
      course: [
        [0, 74.2],
        [14, 75.1],
        [30, 75],
        [35, 73.6],
        [41, 70.7],
        [45, 73.4],
        [52, 76.3],
        [60, 74.9],
        [78, 75.2],
        [84, 74],
        [92, 75.3],
        [120, 75],
      ],
    },
    {
      name: "Pressure (bar)",
      lower: null,
      upper: 3.2,
      noise: 0.035,
      course: [
        [0, 1.8],
        [30, 1.85],
        [34, 2.3],
        [76, 2.4],
        [81, 2.85],
        [85, 3],
        [87, 3.5],
        [90, 2.75],
        [120, 2.7],
      ],
    },
    {
      name: "Flow (L/min)",
      lower: null,
      upper: null,
      noise: 0.5,
      course: [
        [0, 20],
        [30, 20],
        [34, 30],
        [76, 30],
        [81, 40],
        [86, 38],
        [91, 40],
        [120, 40],
      ],
    },
  ],
  markers: [
    [30, "Flow raised to 30 L/min"],
    [42, "Steam valve opened further"],
    [76, "Flow raised to 40 L/min"],
    [88, "Switched to the clean filter"],
  ],
  messages: [
    [0, "system", "Run started in controlled mode at 20 L/min."],
    [28, "user", "Steady for almost half an hour. Are we ready for the next step?"],
    [
      29,
      "assistant",
      "Yes. I suggest 30 L/min. The temperature will dip while the heater catches up.",
    ],
    [40, "system", "The temperature is below 72 °C. Milk is being diverted to the balance tank."],
    [
      41,
      "assistant",
      "The dip is deeper than I expected. I propose opening the steam valve from 45% to 60%.",
    ],
    [42, "user", "Approved. Next time, let's raise the steam before the flow."],
    [
      87,
      "assistant",
      "At 40 L/min the temperature held, but the pressure is climbing while the flow falls. That points to the filter.",
    ],
    [89, "user", "You were right, it was half blocked. We're on the clean one now."],
    [120, "system", "Run ended after 30 minutes within bounds at full flow."],
  ],
};

export const PRIVATE_SAMPLES: Sample[] = [
  {
    settings: {
      purpose: "Watch the greenhouse through a cold morning",
      limits: "Change nothing: this run sets the baseline.",
      ethics: "The sensors record no sound or images.",
      plantProfile: "tipo_b",
      controlMode: "observed",
    },
    daysAgo: 9,
    metrics: [
      {
        name: "Humidity (%)",
        lower: 55,
        upper: 85,
        noise: 0.8,
        course: [
          [0, 82],
          [25, 88],
          [50, 71],
          [90, 63],
        ],
      },
    ],
    markers: [[25, "Sunrise"]],
    messages: [[30, "user", "Condensation on the north wall until the sun reached it."]],
  },
  {
    settings: {
      purpose: "Calibración de la bomba dosificadora",
      limits: "No superar los 12 mL/min. Purgar la línea antes de empezar.",
      ethics: "Se usa agua en lugar de reactivo.",
      plantProfile: "tipo_a",
    },
    daysAgo: 4,
    metrics: [],
    markers: [],
    messages: [[0, "user", "Aplazada hasta mañana: falta la probeta de 50 mL."]],
  },
  {
    settings: {
      purpose: "Run in the new fan bearing",
      limits: "Keep vibration under 4.5 mm/s. Stop at any smell of hot grease.",
      ethics: "The guard stays on, and nobody works alone.",
      plantProfile: "tipo_a",
    },
    daysAgo: 2,
    metrics: [
      {
        name: "Vibration (mm/s)",
        lower: null,
        upper: 4.5,
        noise: 0.12,
        course: [
          [0, 2.1],
          [18, 2.6],
          [24, 5.3],
          [29, 2.9],
          [60, 2.3],
        ],
      },
    ],
    markers: [[20, "Speed raised to 1,400 rpm"]],
    messages: [
      [25, "user", "It shook on the way through 1,100 rpm, then settled."],
      [
        26,
        "assistant",
        "That looks like a resonance of the frame. Pass through that speed quickly.",
      ],
    ],
  },
];
