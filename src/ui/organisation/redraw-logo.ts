/** Twice the size at which a logo is shown, and few enough pixels for any PNG to be accepted. */
const MAX_WIDTH = 480;
const MAX_HEIGHT = 128;

function readAsDataUrl(file: File): Promise<string> {
  return new Promise((resolve, reject) => {
    const reader = new FileReader();
    reader.onload = () => resolve(String(reader.result));
    reader.onerror = () => reject(reader.error);
    reader.readAsDataURL(file);
  });
}

/**
 * Draws any image that the browser can show as a small PNG, and returns its data URL. An SVG runs
 * no script when it is loaded as an image, and only its pixels are kept.
 */
export async function redrawLogo(file: File): Promise<string> {
  const image = new Image();
  image.src = await readAsDataUrl(file);
  await image.decode();
  // Some browsers give no size for an SVG that states none.
  const width = image.naturalWidth || MAX_HEIGHT;
  const height = image.naturalHeight || MAX_HEIGHT;
  const maxScale = file.type === "image/svg+xml" ? Number.POSITIVE_INFINITY : 1;
  const scale = Math.min(MAX_WIDTH / width, MAX_HEIGHT / height, maxScale);

  const canvas = document.createElement("canvas");
  canvas.width = Math.max(1, Math.round(width * scale));
  canvas.height = Math.max(1, Math.round(height * scale));
  const context = canvas.getContext("2d");
  if (!context) throw new Error("the browser cannot draw");
  context.imageSmoothingQuality = "high";
  context.drawImage(image, 0, 0, canvas.width, canvas.height);
  return canvas.toDataURL("image/png");
}
