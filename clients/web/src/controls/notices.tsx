// The notices of the moment. A dialog covers the page's, so it shows them too.
import { dismiss, notices } from "../state/notices";

export function Notices() {
  return (
    <div class="notices" role="status">
      {notices.value.map((notice) => (
        <p key={notice.text} class={notice.bad ? "bad" : undefined} onClick={() => dismiss(notice)}>
          {notice.text}
        </p>
      ))}
    </div>
  );
}
