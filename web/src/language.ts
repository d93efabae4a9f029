// uPlot formats numbers in the browser's language, and throws as it loads if that is no valid tag, such as the
// "en-US@posix" of Chromium in the C locale. The page's other numbers are in the page's language anyway.
Object.defineProperty(navigator, 'language', { value: document.documentElement.lang });
