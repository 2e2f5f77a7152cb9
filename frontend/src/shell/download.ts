/** Offers `content` as a file. */
export function download(filename: string, content: Blob): void {
  const link = document.createElement("a");
  link.href = URL.createObjectURL(content);
  link.download = filename;
  link.click();
  // Safari reads the URL only after the person has confirmed the download.
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

export function downloadText(name: string, text: string): void {
  download(`${name}.txt`, new Blob([text], { type: "text/plain;charset=utf-8" }));
}
