import { Button, TextInput } from '@mantine/core';
import { useDebouncedCallback } from '@mantine/hooks';
import { type KeyView, PocketbookError } from '@pocketbook/sdk';
import { Search } from 'lucide-react';
import { type ReactNode, useEffect, useRef, useState } from 'react';
import { api } from '../../api/client';
import { explain } from '../../api/failures';
import { noticeSignOut } from '../../api/query-client';
import { Notice } from '../../ui/notice';
import { possibleSecret, readsAsWords } from '../../../../src/keys/list/search-text';

const LONGEST_SEARCH = 200;

async function keyWithSecret(text: string): Promise<KeyView | null> {
  const key = possibleSecret(text);
  try {
    return key === null ? null : await api.apiKeys.lookup({ key });
  } catch (error) {
    if (error instanceof PocketbookError && [400, 404].includes(error.status ?? 0)) return null;
    throw error;
  }
}

interface KeySearchProps {
  value: string;
  onSearch: (text: string) => void;
  onFound: (id: string) => void;
}

type Outcome = { kind: 'found' | 'held' } | { kind: 'failed'; why: string } | null;

/**
 * An imported secret can look like anything, so the service is asked, in a request's body, before
 * any text that could be one enters the address.
 */
export function KeySearch({ value, onSearch, onFound }: KeySearchProps): ReactNode {
  // What has been typed and is not in the address, for as long as the address stays as it was.
  const [draft, setDraft] = useState<{ text: string; over: string } | null>(null);
  const [outcome, setOutcome] = useState<Outcome>(null);
  const [sent, setSent] = useState(value);
  if (draft && draft.over !== value) setDraft(value === sent ? { ...draft, over: value } : null);
  const edits = useRef(0);
  useEffect(() => () => void edits.current++, []);

  const search = (text: string): void => {
    const words = text.trim().slice(0, LONGEST_SEARCH);
    setOutcome(null);
    setSent(words);
    onSearch(words);
  };
  const settle = useDebouncedCallback(async (text: string) => {
    const edit = edits.current;
    try {
      const key = await keyWithSecret(text);
      if (edit !== edits.current) return;
      if (key) {
        setDraft(null);
        setOutcome({ kind: 'found' });
        onFound(key.id);
      } else if (readsAsWords(text)) search(text);
      else setOutcome({ kind: 'held' });
    } catch (error) {
      noticeSignOut(error);
      if (edit === edits.current) setOutcome({ kind: 'failed', why: explain(error) });
    }
  }, 200);

  return (
    <div className="key-search">
      <TextInput
        type="search"
        aria-label="Search keys"
        placeholder="Name, metadata, id or secret"
        leftSection={<Search size={14} />}
        autoComplete="off"
        spellCheck={false}
        value={draft?.text ?? value}
        onChange={({ currentTarget: { value: text } }) => {
          edits.current++;
          setDraft({ text, over: value });
          setOutcome(null);
          settle(text.trim());
        }}
      />
      <div role="status">
        {outcome?.kind === 'found' && value && (
          <Notice tone="good">This key has that secret. The search now holds its id.</Notice>
        )}
        {outcome?.kind === 'failed' && <Notice tone="bad">{outcome.why}</Notice>}
        {outcome?.kind === 'held' && draft && (
          <Notice
            tone="info"
            action={
              <Button size="xs" variant="default" onClick={() => search(draft.text)}>
                Search as text
              </Button>
            }
          >
            No key has this secret. If it is not one, search for it as text, which puts it in the
            address.
          </Notice>
        )}
      </div>
    </div>
  );
}
