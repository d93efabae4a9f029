// The field in which code is written.
import { isolateHistory } from '@codemirror/commands';
import { javascript } from '@codemirror/lang-javascript';
import { HighlightStyle, syntaxHighlighting } from '@codemirror/language';
import { setDiagnostics } from '@codemirror/lint';
import { EditorState, type Extension, Prec } from '@codemirror/state';
import { EditorView, keymap } from '@codemirror/view';
import { tags } from '@lezer/highlight';
import { basicSetup } from 'codemirror';
import type { Fault } from '../sandbox/protocol.js';

const COLORS = HighlightStyle.define([
  { tag: tags.keyword, color: 'var(--purple)' },
  { tag: tags.comment, color: 'var(--muted)' },
  { tag: [tags.string, tags.regexp], color: 'var(--good)' },
  { tag: [tags.number, tags.bool, tags.null], color: 'var(--caution)' },
  { tag: [tags.function(tags.variableName), tags.function(tags.propertyName), tags.className], color: 'var(--blue)' },
]);

const tinted = (percent: number): string => `color-mix(in srgb, var(--accent) ${percent}%, transparent)`;

const THEME = EditorView.theme({
  '&': { maxHeight: 'min(28rem, 60vh)', fontSize: '0.8125rem' },
  '&.cm-focused': { outline: '2px solid var(--accent)' },
  '.cm-scroller': { fontFamily: 'var(--mono)' },
  '.cm-content, .cm-gutter': { minHeight: '10rem' },
  '.cm-gutters, .cm-panels, .cm-tooltip': {
    background: 'var(--inset)',
    color: 'var(--muted)',
    borderColor: 'var(--line)',
  },
  '.cm-button, .cm-textfield': { background: 'var(--card)', color: 'var(--text)' },
  '.cm-cursor': { borderLeftColor: 'var(--text)' },
  '.cm-activeLine, .cm-activeLineGutter': { background: tinted(7) },
  '.cm-selectionBackground': { background: `${tinted(25)} !important` },
  // The usual underline is an image, which the page's policy forbids.
  '.cm-lintRange-error': { backgroundImage: 'none', textDecoration: 'underline wavy var(--bad)' },
});

export class CodeField {
  private readonly view: EditorView;
  private readonly extensions: Extension;

  constructor(host: HTMLElement, onChange: (text: string) => void, onRun: () => void) {
    const run = (): boolean => {
      onRun();
      return true;
    };
    this.extensions = [
      basicSetup,
      javascript(),
      syntaxHighlighting(COLORS),
      THEME,
      EditorView.lineWrapping,
      EditorView.contentAttributes.of({ 'aria-label': 'The code of the model' }),
      Prec.highest(keymap.of([{ key: 'Mod-Enter', run }])),
      EditorView.updateListener.of(({ docChanged }) => docChanged && onChange(this.text)),
    ];
    // In a shadow root CodeMirror needs no <style> element, which the page's policy forbids.
    const root = host.attachShadow({ mode: 'open' });
    this.view = new EditorView({ root, parent: root });
  }

  get text(): string {
    return this.view.state.doc.toString();
  }

  /** Starts on another text, with nothing to undo. */
  open(text: string): void {
    this.view.setState(EditorState.create({ doc: text, extensions: this.extensions }));
  }

  /** A change that can be undone. */
  replace(text: string): void {
    const changes = { from: 0, to: this.view.state.doc.length, insert: text };
    this.view.dispatch({ changes, annotations: isolateHistory.of('full') });
    this.mark(undefined);
    this.view.focus();
  }

  /** Underlines the line of a fault and scrolls to it, or removes the mark. */
  mark(fault: Fault | undefined): void {
    const { state } = this.view;
    if (!fault?.line) {
      this.view.dispatch(setDiagnostics(state, []));
      return;
    }
    const { from, to } = state.doc.line(Math.max(1, Math.min(fault.line, state.doc.lines)));
    const diagnostics = setDiagnostics(state, [{ from, to, severity: 'error', message: fault.message }]);
    this.view.dispatch(diagnostics, { selection: { anchor: to }, scrollIntoView: true });
  }
}
